"""Virtual Ledger and Cryptnox devices for a wallet's tests."""

from ._devices import Card, Ledger
from ._process import Error, command_path
from ._replies import Call, CardState, Comparison, Exchange, LedgerState, Review, Screen

__all__ = [
    "Call",
    "Card",
    "CardState",
    "Comparison",
    "Error",
    "Exchange",
    "Ledger",
    "LedgerState",
    "Review",
    "Screen",
    "command_path",
]
