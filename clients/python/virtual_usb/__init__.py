"""Another name for `hollowkey.usb`, which works in a checkout with no wheel installed."""

import sys
from importlib import import_module
from pathlib import Path

_source = Path(__file__).resolve().parent / "../../../packages/python"
sys.path.append(str(_source))
# An older wheel may be installed, which lacks these modules.
import_module("hollowkey").__path__.append(str(_source / "hollowkey"))
_usb = import_module("hollowkey.usb")
Bus, Ledger, attach = _usb.Bus, _usb.Ledger, _usb.attach
for _name in ["bus", "cable", "command", "framing", "ledger", "sysfs"]:
    sys.modules[f"{__name__}.{_name}"] = globals()[_name] = import_module(f"hollowkey.usb.{_name}")

__all__ = ["Bus", "Ledger", "attach"]
