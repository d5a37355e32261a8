"""A stand-in for Linux's USB stack, with served emulators plugged into it as Ledgers."""

from .bus import Bus, attach
from .ledger import Ledger

__all__ = ["Bus", "Ledger", "attach"]
