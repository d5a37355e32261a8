"""The command line of with-usb."""

import argparse
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from typing import NoReturn

from .bus import attach
from .ledger import Ledger

USAGE = "with-usb [--ledger PORT[,OPTION]...]... COMMAND..."
OPTIONS = """\
options of a Ledger:
  product=HEX   its USB product id (default 5011, a Nano S Plus)
  last-channel  it replies on the channel of the last report that it received
  busy=HEX      it gives this status word to a command that comes during another
  keyboard      its interface 0 is a keyboard
  denied        nobody may open it

example:
  hollowkey emulate cardano --review approve &
  with-usb hollowkey export cardano
"""


def number(text: str, base: int) -> int:
    try:
        if 0 <= (value := int(text, base)) <= 0xFFFF:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not {'a port number' if base == 10 else 'four hex digits'}")


def parse_ledger(text: str) -> Ledger:
    port, *options = text.split(",")
    ledger = Ledger(number(port, 10))
    for option in options:
        match option.strip().split("="):
            case ["product", digits]:
                ledger = replace(ledger, product_id=number(digits, 16))
            case ["last-channel"]:
                ledger = replace(ledger, last_channel=True)
            case ["busy", digits]:
                ledger = replace(ledger, busy=number(digits, 16))
            case ["keyboard"]:
                ledger = replace(ledger, keyboard=True)
            case ["denied"]:
                ledger = replace(ledger, denied=True)
            case _:
                raise argparse.ArgumentTypeError(f"{option!r} is not an option of a Ledger; see --help")
    return ledger


def main() -> NoReturn:
    parser = argparse.ArgumentParser(
        usage=USAGE,
        description="Runs a command that finds served emulators as Ledgers on USB, and no real USB device.",
        epilog=OPTIONS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "--ledger", action="append", type=parse_ledger, metavar="PORT", help="an emulator's APDU port (default 9999)"
    )
    parser.add_argument("command", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    command = arguments.command[arguments.command[:1] == ["--"] :]
    if not command:
        parser.error("name a command to run")
    for tool, package in [("cc", "gcc"), ("unshare", "util-linux"), ("mount", "mount")]:
        if not shutil.which(tool):
            parser.error(f"{tool} is missing; install {package}")

    with attach(*arguments.ledger or [Ledger()]) as bus:
        if bus.is_empty():
            print("with-usb: no emulator answers yet; start `hollowkey emulate`, or check --ledger", file=sys.stderr)
        process = subprocess.Popen(bus.wrap(*command))
        # The terminal gives Ctrl-C to the command too, and the bus must outlast it.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, lambda *_: process.terminate())
        code = process.wait()
    sys.exit(code if code >= 0 else 128 - code)
