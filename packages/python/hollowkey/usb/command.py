"""The command hollowkey-with-usb."""

import argparse
import sys
from dataclasses import replace
from typing import NoReturn

from .. import _namespace
from .bus import attach
from .ledger import Ledger

USAGE = "%(prog)s [--ledger PORT[,OPTION]...]... COMMAND..."
OPTIONS = """\
options of a Ledger:
  product=HEX   its USB product id (default 5011, a Nano S Plus)
  last-channel  it replies on the channel of the last report that it received
  busy=HEX      it gives this status word to a command that comes during another
  keyboard      its interface 0 is a keyboard
  denied        nobody may open it

example:
  hollowkey emulate cardano --review approve &
  hollowkey-with-usb hollowkey export cardano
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


def run(arguments: argparse.Namespace) -> int:
    with attach(*arguments.ledger or [Ledger()]) as bus:
        if bus.is_empty():
            print("warning: no emulator answers yet; start `hollowkey emulate`, or check --ledger", file=sys.stderr)
        return _namespace.run_to_its_end(bus.wrap(*arguments.command))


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
    _namespace.main(parser, run)
