"""What the tests of a card in pcscd's virtual reader share. Run under `with-pcscd`."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from cryptnox_sdk_py import Connection, factory

FIRST_PORT = 35963


def wait_until(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 30
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("what was waited for did not happen")
        time.sleep(0.05)


@contextmanager
def sdk_card() -> Iterator[Any]:
    """The vendor's view of the card. It needs a new one after `init` and `reset`."""
    connection = Connection()
    try:
        yield factory.get_card(connection)
    finally:
        connection.disconnect()
