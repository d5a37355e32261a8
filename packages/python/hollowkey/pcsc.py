"""A virtual card in pcscd's virtual reader, where PC/SC clients find it. This module needs pyscard."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from smartcard import scard
from smartcard.System import readers

from ._devices import Card
from ._process import Error

_PATIENCE_S = 30
_FIRST_READERS_PORT = 35963


@contextmanager
def card_in_reader(*, reader: int = 0, **options: Any) -> Iterator[Card]:
    """Starts a `Card` with these options, and waits for pcscd to see it, which takes up to a second.

    vpcd has two readers, 0 and 1.
    """
    wait_for_reader(reader, holds_card=False)
    with Card(vpcd=f"127.0.0.1:{_FIRST_READERS_PORT + reader}", **options) as card:
        wait_for_reader(reader, holds_card=True)
        yield card


def wait_for_reader(reader: int = 0, *, holds_card: bool) -> None:
    """Waits for pcscd to notice that a card was inserted or removed."""
    deadline = time.monotonic() + _PATIENCE_S
    while _holds_a_card(reader) != holds_card:
        if time.monotonic() > deadline:
            found = "no card" if holds_card else "a card"
            raise Error(f"the virtual reader still has {found} after {_PATIENCE_S} s; it takes one test at a time")
        time.sleep(0.05)


def _holds_a_card(reader: int) -> bool:
    names = sorted(map(str, readers()))
    # A client takes the first card it finds, and tests wipe cards and burn PIN tries.
    if not names or not all(name.startswith("Virtual PCD") for name in names):
        raise Error(f"pcscd must have vpcd's readers and no others, not {names}")
    _, context = scard.SCardEstablishContext(scard.SCARD_SCOPE_USER)
    _, [(_, state, _)] = scard.SCardGetStatusChange(context, 0, [(names[reader], scard.SCARD_STATE_UNAWARE)])
    scard.SCardReleaseContext(context)
    return bool(state & scard.SCARD_STATE_PRESENT)
