"""Puts a virtual card in pcscd's virtual reader. Run under `with-pcscd`."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from cryptnox_sdk_py import Connection, factory
from smartcard import scard
from smartcard.System import readers

from emulator import Emulator, emulate

FIRST_PORT = 35963


def reader_holds_a_card(index: int = 0) -> bool:
    names = [str(reader) for reader in readers()]
    # These tests wipe cards and burn PIN tries.
    if not names or not all(name.startswith("Virtual PCD") for name in names):
        raise RuntimeError(f"only vpcd's readers may be attached, not {names}; use with-pcscd")
    _, context = scard.SCardEstablishContext(scard.SCARD_SCOPE_USER)
    _, [(_, state, _)] = scard.SCardGetStatusChange(context, 0, [(names[index], scard.SCARD_STATE_UNAWARE)])
    scard.SCardReleaseContext(context)
    return bool(state & scard.SCARD_STATE_PRESENT)


def wait_until(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 30
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("what was waited for did not happen")
        time.sleep(0.05)


@contextmanager
def card_in_reader(*arguments: str, index: int = 0) -> Iterator[Emulator]:
    """vpcd has two readers, so `index` is 0 or 1."""
    wait_until(lambda: not reader_holds_a_card(index))
    with emulate("cryptnox", "--vpcd", f"127.0.0.1:{FIRST_PORT + index}", *arguments) as emulator:
        wait_until(lambda: reader_holds_a_card(index))
        yield emulator


@contextmanager
def sdk_card() -> Iterator[Any]:
    """The vendor's view of the card. It needs a new one after `init` and `reset`."""
    connection = Connection()
    try:
        yield factory.get_card(connection)
    finally:
        connection.disconnect()
