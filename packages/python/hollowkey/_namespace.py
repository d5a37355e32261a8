"""Running a command in namespaces of its own, as hollowkey-with-usb and hollowkey-with-pcscd do."""

import argparse
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import cache
from typing import NoReturn

from ._process import Error

_HOW_TO_ALLOW = """\
To allow them:
  in Docker       docker run --security-opt seccomp=unconfined --security-opt apparmor=unconfined ...
  on Ubuntu 24.04 and GitHub's runners
                  sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
  on Debian       sudo sysctl kernel.unprivileged_userns_clone=1
  anywhere        sudo sysctl user.max_user_namespaces=10000"""


def tool(name: str, package: str) -> str:
    """The path of a program, which may be outside an ordinary user's PATH."""
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin:/sbin")
    if not found:
        raise Error(f"{name} is missing; install the package {package}")
    return found


@cache
def unshare(*kinds: str) -> Sequence[str]:
    """The start of a command line that runs as root of new namespaces, once they are known to be allowed."""
    if sys.platform != "linux":
        raise Error("this needs Linux's namespaces; run it on Linux, in a virtual machine if need be")
    start = [tool("unshare", "util-linux"), "--map-root-user", *(f"--{kind}" for kind in kinds)]
    trial = subprocess.run([*start, "true"], stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
    if trial.returncode != 0:
        raise Error(f"this system withholds user namespaces ({trial.stderr.strip()}). {_HOW_TO_ALLOW}")
    return start


def run_to_its_end(command: Sequence[str]) -> int:
    """Gives the exit code as a shell would."""
    early: list[int] = []
    process = None

    def pass_on(number: int, _: object) -> None:
        if process:
            process.send_signal(number)
        else:
            early.append(number)

    for number in [signal.SIGTERM, signal.SIGHUP]:
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, pass_on)
    process = subprocess.Popen(command, close_fds=False)
    # The terminal gives Ctrl-C to the command too, and what was set up for it must outlast it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for waiting in early:
        process.send_signal(waiting)
    code = process.wait()
    return code if code >= 0 else 128 - code


def main(parser: argparse.ArgumentParser, run: Callable[[argparse.Namespace], int]) -> NoReturn:
    """Adds COMMAND... to the parser's arguments, and exits with the code that `run` gives."""
    parser.add_argument("command", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.command[:1] == ["--"]:
        del arguments.command[0]
    if not arguments.command:
        parser.error("name a command to run")
    try:
        sys.exit(run(arguments))
    except (Error, OSError) as error:
        parser.exit(1, f"{parser.prog}: error: {error}\n")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
