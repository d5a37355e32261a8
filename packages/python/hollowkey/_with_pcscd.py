"""The command hollowkey-with-pcscd."""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NoReturn

from . import _namespace
from ._process import Error

_DESCRIPTION = """\
Runs a command beside a pcscd of its own, with vpcd as its only reader driver, in a namespace with no network.
That keeps vpcd's open port private, the vendor's SDK offline, and real cards out of reach."""
_DRIVER = Path("/etc/reader.conf.d/vpcd")
_PACKAGES = {"ip": "iproute2", "mount": "mount", "pcscd": "pcscd", "pcsc_scan": "pcsc-tools"}
_PATIENCE_S = 30


def _tool(name: str) -> str:
    return _namespace.tool(name, _PACKAGES[name])


def _enter(command: list[str]) -> NoReturn:
    """Starts this same program again, inside."""
    unshare = _namespace.unshare("net", "mount")
    if not _DRIVER.is_file():
        raise Error(f"{_DRIVER} is missing; install the package vsmartcard-vpcd")
    os.execv(unshare[0], [*unshare, sys.executable, sys.argv[0], "--inside", "--", *command])


def _set_up(name: str, *arguments: str) -> None:
    done = subprocess.run([_tool(name), *arguments], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise Error(f"`{name} {' '.join(arguments)}` failed in the new namespace: {done.stderr.strip()}")


def _wait_for_reader(daemon: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + _PATIENCE_S
    while b"Virtual PCD" not in subprocess.run([_tool("pcsc_scan"), "-r"], capture_output=True, check=False).stdout:
        if daemon.poll() is not None or time.monotonic() > deadline:
            raise Error("pcscd did not list the virtual reader; install pcscd and vsmartcard-vpcd again")
        time.sleep(0.05)


def _run(arguments: argparse.Namespace) -> int:
    if not arguments.inside:
        _enter(arguments.command)
    _set_up("ip", "link", "set", "lo", "up")
    for hidden in filter(os.path.isdir, ["/run", "/dev/bus/usb"]):
        _set_up("mount", "-t", "tmpfs", "tmpfs", hidden)
    pcscd = [_tool("pcscd"), "--foreground", "--config", str(_DRIVER)]
    with subprocess.Popen(pcscd, stdin=subprocess.DEVNULL, stdout=sys.stderr) as daemon:
        try:
            _wait_for_reader(daemon)
            # `env` says that a command is missing as a shell would, with 127.
            return _namespace.run_to_its_end(["env", *arguments.command])
        finally:
            daemon.kill()


def main() -> NoReturn:
    parser = argparse.ArgumentParser(usage="%(prog)s COMMAND...", description=_DESCRIPTION, allow_abbrev=False)
    parser.add_argument("--inside", action="store_true", help=argparse.SUPPRESS)
    _namespace.main(parser, _run)
