"""The command, and one run of it that serves a device."""

import json
import os
import shutil
import subprocess
import sys
from collections import deque
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path
from threading import Thread

_LINES_IN_AN_ERROR = 20


class Error(Exception):
    """A device did not start, or did not do what it was told."""


def command_path() -> str:
    """The variable HOLLOWKEY, or else the command that came with this package, which need not be on the PATH."""
    found = os.environ.get("HOLLOWKEY") or _packaged_command() or shutil.which("hollowkey")
    if not found:
        raise Error("the hollowkey command was not found; install the wheel again, or set HOLLOWKEY to its path")
    return found


def _packaged_command() -> str | None:
    wheels = metadata.distributions(name="hollowkey")
    files = (
        Path(file.locate()).resolve() for wheel in wheels for file in wheel.files or [] if file.stem == "hollowkey"
    )
    return next((str(file) for file in files if file.is_file()), None)


class Process:
    """It answers once this is made, and ends with this interpreter at the latest."""

    def __init__(self, arguments: Iterable[str], variables: Mapping[str, str] | None = None) -> None:
        command = [command_path(), *arguments, "--until-stdin-closes"]
        pipe = subprocess.PIPE
        environment = {**os.environ, **(variables or {})}
        try:
            self.child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment)
        except OSError as error:
            raise Error(f"hollowkey did not start: {error}") from None
        self._last_lines: deque[str] = deque(maxlen=_LINES_IN_AN_ERROR)
        self._log = Thread(target=self._pass_on_log, daemon=True)
        self._log.start()

        ports = self.child.stdout and self.child.stdout.readline()
        if not ports:
            self.close()
            raise Error(f"hollowkey did not start: {''.join(self._last_lines).strip()}")
        self.apdu_port: int = json.loads(ports)["apdu_port"]
        self.api_port: int = json.loads(ports)["api_port"]

    def close(self) -> None:
        # Leaving the block closes the pipes. A fork may hold stdin open too, hence the signal.
        with self.child:
            self.child.terminate()
            self._log.join()

    def _pass_on_log(self) -> None:
        for raw in self.child.stderr or []:
            line = raw.decode(errors="replace")
            self._last_lines.append(line)
            sys.stderr.write(line)
