"""Puts hollowkey where ragger, or Speculos's own client, would start Speculos."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest
from ragger import utils
from ragger.backend.interface import GraphicalLibrary
from ragger.backend.speculos import SpeculosBackend
from ragger.error import MissingElfError
from ragger.navigator import Navigator
from speculos.client import SpeculosInstance

from ._process import Process

_FINDERS = ["find_application", "find_library_application"]
_HOLDERS_OF_FINDERS = ["ragger.utils", "ragger.utils.misc", "ragger.conftest.base_conftest"]
_APP_NAME = re.compile(r"""^\s*APPNAME\s*[:?]?=\s*["']?(\w[\w ]*)""", re.MULTILINE)


class StandIn:
    """The replacements, and the hooks that report on them."""

    def __init__(self, app: str | None, *, skips_snapshots: bool) -> None:
        self._app = app
        self._skips_snapshots = skips_snapshots
        self._patches = pytest.MonkeyPatch()
        self._replace_process()
        self._allow_missing_firmware()
        if skips_snapshots:
            self._patches.setattr(Navigator, "_compare_snap", lambda *arguments: None)
            self._patches.setattr(Navigator, "_check_snaps_dir_path", Navigator._get_snaps_dir_path)

    def undo(self) -> None:
        self._patches.undo()

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        skipped = ", and golden screenshots were not compared" if self._skips_snapshots else ""
        terminalreporter.write_line(f"hollowkey stood in for Speculos: no firmware was run{skipped}")

    def pytest_exception_interact(self, call: pytest.CallInfo[Any], report: pytest.TestReport) -> None:
        if call.excinfo and "does not match golden" in str(call.excinfo.value):
            advice = "hollowkey's pictures are not Speculos's; pass --hollowkey-skip-snapshots to go without them"
            report.sections.append(("hollowkey", advice))

    def _replace_process(self) -> None:
        running: dict[SpeculosInstance, Process] = {}

        def start(instance: SpeculosInstance) -> None:
            app = self._app or _app_in_makefile(Path(instance.app))
            choice = ["--app", app] if app else []
            running[instance] = Process(["speculos", *choice, *map(str, instance.args), str(instance.app)])
            instance.process = running[instance].child

        def stop(instance: SpeculosInstance) -> None:
            if process := running.pop(instance, None):
                process.close()
            instance.process = None

        self._patches.setattr(SpeculosInstance, "start", start)
        self._patches.setattr(SpeculosInstance, "stop", stop)

    def _allow_missing_firmware(self) -> None:
        for name in _FINDERS:
            finder = _even_if_missing(getattr(utils, name))
            for holder in filter(None, map(sys.modules.get, _HOLDERS_OF_FINDERS)):
                self._patches.setattr(holder, name, finder)

        make_backend = SpeculosBackend.__init__

        def make_bagl_backend(backend: SpeculosBackend, *arguments: Any, **options: Any) -> None:
            make_backend(backend, *arguments, **options)
            # ragger reads this from the ELF, to know which words to look for.
            backend.sdk_graphics = GraphicalLibrary.BAGL

        self._patches.setattr(SpeculosBackend, "__init__", make_bagl_backend)


def _even_if_missing(find: Callable[..., Path]) -> Callable[..., Path]:
    def find_or_name(*arguments: Any, **options: Any) -> Path:
        try:
            return find(*arguments, **options)
        except MissingElfError as missing:
            return Path(missing.path)

    return find_or_name


def _app_in_makefile(elf: Path) -> str | None:
    """The name that the build would have put in a missing `build/MODEL/bin/app.elf`."""
    if elf.exists() or not elf.match("build/*/bin/app.elf"):
        return None
    makefile = elf.parents[3] / "Makefile"
    found = makefile.is_file() and _APP_NAME.search(makefile.read_text(errors="replace"))
    return found[1].strip() if found else None
