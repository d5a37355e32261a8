"""Starts `hollowkey emulate` for a test. Copy this file into your own project."""

import json
import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from urllib.request import ProxyHandler, build_opener

HOLLOWKEY: str = os.environ.get("HOLLOWKEY", "hollowkey")


@dataclass
class Emulator:
    apdu_port: int
    api_port: int

    def get(self, route: str) -> Any:
        return self._call(route, None)

    def post(self, route: str, **body: object) -> Any:
        return self._call(route, json.dumps(body).encode())

    def _call(self, route: str, body: bytes | None) -> Any:
        url = f"http://localhost:{self.api_port}/hollowkey/{route}"
        with build_opener(ProxyHandler({})).open(url, body) as response:
            return json.load(response)


@contextmanager
def emulate(*arguments: str) -> Iterator[Emulator]:
    """Runs a virtual device on free ports, so that tests can run side by side."""
    command = [HOLLOWKEY, "emulate", *arguments, "--apdu-port", "0", "--api-port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout is not None
            yield Emulator(**json.loads(process.stdout.readline()))
        finally:
            process.terminate()
