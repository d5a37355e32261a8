"""What kind of Ledger an emulator appears to be."""

from dataclasses import dataclass
from enum import Enum

# One 64-byte report in and one out, neither numbered.
REPORTS = "0901 a101 0903 1500 26ff00 7508 9540 8108 0904 1500 26ff00 7508 9540 9108 c0"
# By the high byte of the product id.
MODELS = {0x10: "Nano S", 0x40: "Nano X", 0x50: "Nano S Plus", 0x60: "Stax", 0x70: "Flex"}


class Interface(Enum):
    """The HID interfaces of a Ledger, by report descriptor. Each begins with its usage page."""

    APDU = bytes.fromhex("06a0ff" + REPORTS)
    FIDO = bytes.fromhex("06d0f1" + REPORTS)
    KEYBOARD = bytes.fromhex("0501 0906 a101 c0")


@dataclass(frozen=True)
class Ledger:
    apdu_port: int = 9999
    product_id: int = 0x5011
    keyboard: bool = False
    """A keyboard is interface 0, ahead of the one for APDUs."""
    denied: bool = False
    """Nobody may open it, as with no udev rule."""
    last_channel: bool = False
    """It replies on the channel of the last report that it received, not that of the command."""
    busy: int | None = None
    """The status word for a command that comes during another. With none, the command is dropped."""

    @property
    def model(self) -> str:
        """The USB product name, by which Ledger's own transports know the model."""
        return MODELS.get(self.product_id >> 8, "Ledger")

    @property
    def interfaces(self) -> list[Interface]:
        return [Interface.KEYBOARD, Interface.APDU] if self.keyboard else [Interface.APDU, Interface.FIDO]
