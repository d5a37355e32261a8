"""The part of /sys that hidapi and libudev read to find a HID device."""

import os
from dataclasses import dataclass
from pathlib import Path

from .ledger import Interface, Ledger

VENDOR_ID = 0x2C97
SERIAL = "hollowkey-emulator"
HIDRAW_MAJOR = 240  # Also in hidraw.c.


@dataclass(frozen=True)
class Node:
    """One /dev/hidrawN."""

    interface: Interface
    folder: Path
    listing: Path

    @property
    def name(self) -> str:
        return self.folder.name

    def show(self) -> None:
        link(self.listing, self.folder)

    def hide(self) -> None:
        self.listing.unlink(missing_ok=True)


class Sysfs:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.devices = 0
        self.nodes = 0
        for folder in ["bus/usb", "bus/hid", "class/hidraw", "dev/char"]:
            (root / folder).mkdir(parents=True)

    def add(self, ledger: Ledger) -> list[Node]:
        """Describes a device. A program finds it only once its nodes are shown."""
        self.devices += 1
        usb = self._device(
            self.root / f"devices/usb1/1-{self.devices}",
            "bus/usb",
            uevent="DEVTYPE=usb_device",
            idVendor=f"{VENDOR_ID:04x}",
            idProduct=f"{ledger.product_id:04x}",
            bcdDevice="0201",
            manufacturer="Ledger",
            product=ledger.model,
            serial=SERIAL,
        )
        return [self._interface(usb, number, ledger) for number in range(len(ledger.interfaces))]

    def _interface(self, usb: Path, number: int, ledger: Ledger) -> Node:
        interface, minor = ledger.interfaces[number], self.nodes
        self.nodes += 1
        parent = self._device(
            usb / f"{usb.name}:1.{number}", "bus/usb", uevent="DEVTYPE=usb_interface", bInterfaceNumber=f"{number:02x}"
        )
        hid = self._device(
            parent / f"0003:{VENDOR_ID:04X}:{ledger.product_id:04X}.{minor:04X}",
            "bus/hid",
            uevent=f"HID_ID=0003:{VENDOR_ID:08X}:{ledger.product_id:08X}\nHID_NAME={ledger.model}\nHID_UNIQ={SERIAL}",
        )
        (hid / "report_descriptor").write_bytes(interface.value)
        raw = self._device(
            hid / f"hidraw/hidraw{minor}",
            "class/hidraw",
            uevent=f"MAJOR={HIDRAW_MAJOR}\nMINOR={minor}\nDEVNAME=hidraw{minor}",
            dev=f"{HIDRAW_MAJOR}:{minor}",
        )
        link(raw / "device", hid)
        link(self.root / f"dev/char/{HIDRAW_MAJOR}:{minor}", raw)
        return Node(interface, raw, self.root / "class/hidraw" / raw.name)

    def _device(self, folder: Path, subsystem: str, **attributes: str) -> Path:
        folder.mkdir(parents=True)
        link(folder / "subsystem", self.root / subsystem)
        for name, value in attributes.items():
            (folder / name).write_text(f"{value}\n")
        return folder


def link(name: Path, target: Path) -> None:
    """Links are relative, since the tree is read where it is mounted."""
    name.symlink_to(os.path.relpath(target, name.parent))
