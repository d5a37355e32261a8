"""Puts hollowkey where ragger, or Speculos's own client, would start Speculos."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Generator
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from unittest import mock

import pytest
from ragger import error, utils
from ragger.backend import interface
from ragger.backend import speculos as speculos_backend
from ragger.navigator import Navigator
from speculos.client import Api, SpeculosInstance

from ._process import Process

_FINDERS = ["find_application", "find_library_application"]
_HOLDERS_OF_FINDERS = ["ragger.utils", "ragger.utils.misc", "ragger.conftest.base_conftest"]
_APP_NAME = re.compile(r"""^\s*APPNAME\s*[:?]?=\s*["']?(\w[\w ]*)""", re.MULTILINE)
# Before 1.41.2, ragger has no error of its own for a missing file, and names it only in these words.
_MissingElfError: Any = getattr(error, "MissingElfError", AssertionError)
_MISSING_FILE = re.compile(r"File '(.*)' missing")
_ANY_PORT = 0


class StandIn:
    """The replacements, and the hooks that report on them."""

    def __init__(self, app: str | None, *, skips_snapshots: bool) -> None:
        self._app = app
        self._skips_snapshots = skips_snapshots
        self._patches = ExitStack()
        self._running: dict[SpeculosInstance, Process] = {}
        self._replace_process()
        self._leave_ports_to_the_device()
        self._allow_missing_firmware()
        if skips_snapshots:
            self._patch(Navigator, "_compare_snap", lambda *arguments: None)
            self._patch(Navigator, "_check_snaps_dir_path", Navigator._get_snaps_dir_path)

    def undo(self) -> None:
        self._patches.close()

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        skipped = ", and golden screenshots were not compared" if self._skips_snapshots else ""
        terminalreporter.write_line(f"hollowkey stood in for Speculos: no firmware was run{skipped}")

    # Any later hook is too late for pytest-xdist, whose worker has sent the report by then.
    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[Any]) -> Generator[None, Any, None]:
        outcome = yield
        if call.excinfo and "does not match golden" in call.excinfo.exconly():
            advice = "hollowkey's pictures are not Speculos's; pass --hollowkey-skip-snapshots to go without them"
            outcome.get_result().sections.append(("hollowkey", advice))

    def _patch(self, holder: object, name: str, replacement: object) -> None:
        self._patches.enter_context(mock.patch.object(holder, name, replacement))

    def _replace_process(self) -> None:
        def start(instance: SpeculosInstance) -> None:
            app = self._app or _app_in_makefile(Path(instance.app))
            choice = ["--app", app] if app else []
            process = Process(["speculos", *choice, *_without_any_port(instance.args), str(instance.app)])
            self._running[instance] = process
            instance.process = process.child
            if isinstance(instance, Api) and instance.port != process.api_port:
                instance.api_url = f"http://127.0.0.1:{process.api_port}"
            instance.port = process.api_port

        def stop(instance: SpeculosInstance) -> None:
            if process := self._running.pop(instance, None):
                process.close()
            instance.process = None

        self._patch(SpeculosInstance, "start", start)
        self._patch(SpeculosInstance, "stop", stop)

    def _leave_ports_to_the_device(self) -> None:
        """ragger looks for unused ports long before they are opened, so runs side by side pick the same ones."""
        enter = speculos_backend.SpeculosBackend.__enter__

        def enter_and_learn_ports(backend: Any) -> Any:
            entered = enter(backend)
            process = self._running[backend._client]
            backend._api_port, backend._apdu_port = process.api_port, process.apdu_port
            return entered

        self._patch(speculos_backend, "_get_unused_port_from", lambda first: _ANY_PORT)
        self._patch(speculos_backend.SpeculosBackend, "__enter__", enter_and_learn_ports)

    def _allow_missing_firmware(self) -> None:
        for name in _FINDERS:
            finder = _even_if_missing(getattr(utils, name))
            for holder in filter(None, map(sys.modules.get, _HOLDERS_OF_FINDERS)):
                self._patch(holder, name, finder)

        make_backend = speculos_backend.SpeculosBackend.__init__

        def make_bagl_backend(backend: Any, *arguments: Any, **options: Any) -> None:
            make_backend(backend, *arguments, **options)
            backend.sdk_graphics = interface.GraphicalLibrary.BAGL

        # A ragger that has this reads it from the ELF, to know which words to look for.
        if hasattr(interface, "GraphicalLibrary"):
            self._patch(speculos_backend.SpeculosBackend, "__init__", make_bagl_backend)


def _without_any_port(arguments: list[object]) -> list[str]:
    """With no flag for a port, the command takes Speculos's usual one if it can, where a suite may expect it."""
    kept: list[str] = []
    for argument in map(str, arguments):
        if argument == str(_ANY_PORT) and kept and kept[-1] in ("--api-port", "--apdu-port"):
            kept.pop()
        else:
            kept.append(argument)
    return kept


def _even_if_missing(find: Callable[..., Path]) -> Callable[..., Path]:
    def find_or_name(*arguments: Any, **options: Any) -> Path:
        try:
            return find(*arguments, **options)
        except _MissingElfError as missing:
            if hasattr(missing, "path"):
                return Path(missing.path)
            if named := _MISSING_FILE.match(str(missing)):
                return Path(named[1])
            raise

    return find_or_name


def _app_in_makefile(elf: Path) -> str | None:
    """The name that the build would have put in a missing `build/MODEL/bin/app.elf`."""
    if elf.exists() or not elf.match("build/*/bin/app.elf"):
        return None
    makefile = elf.parents[3] / "Makefile"
    found = makefile.is_file() and _APP_NAME.search(makefile.read_text(errors="replace"))
    return found[1].strip() if found else None
