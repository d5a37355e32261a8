"""Puts the false /sys, the nodes and the preloaded library together."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from .._namespace import tool, unshare
from .._process import Error
from .cable import Cable
from .ledger import Ledger
from .sysfs import Sysfs


@dataclass(frozen=True)
class Bus:
    folder: Path

    def is_empty(self) -> bool:
        return not any((self.folder / "dev").iterdir())

    def wrap(self, *command: str) -> list[str]:
        """A command line that becomes `command`, in the same process, with this bus as its only USB."""
        mount = ["sh", "-c", 'mount --bind "$0" /sys && exec "$@"', str(self.folder / "sys")]
        environment = [
            f"LD_PRELOAD={self.folder / 'hidraw.so'} {os.environ.get('LD_PRELOAD', '')}",
            f"HOLLOWKEY_VIRTUAL_USB={self.folder / 'dev'}",
            "SYSTEMD_DEVICE_VERIFY_SYSFS=0",  # Or libudev refuses a /sys that is an ordinary folder.
        ]
        return [*unshare("mount"), *mount, "env", *environment, *command]


def place_library(library: Path) -> None:
    """LD_PRELOAD cannot name a path with a space, so the wheel's copy is not used where it stands."""
    built = Path(__file__).with_name("hidraw.so").absolute()
    if built.is_file():
        library.symlink_to(built)
    elif shutil.which("cc"):
        subprocess.run(["cc", "-shared", "-fPIC", "-Wall", "-o", library, built.with_suffix(".c"), "-ldl"], check=True)
    else:
        raise Error("this copy has no compiled hidraw.so; install a wheel that packages/build made, or install gcc")


@contextmanager
def attach(*ledgers: Ledger) -> Iterator[Bus]:
    """A bus with these Ledgers on it. The first has hidraw0 and hidraw1, the next hidraw2 and hidraw3."""
    unshare("mount")
    tool("mount", "mount")
    with tempfile.TemporaryDirectory(prefix="virtual-usb-") as name, ExitStack() as cleanup:
        folder = Path(name)
        place_library(folder / "hidraw.so")
        (folder / "dev").mkdir()
        sysfs = Sysfs(folder / "sys")
        for ledger in ledgers:
            cable = Cable(ledger, sysfs.add(ledger), folder / "dev")
            cable.start()
            cleanup.callback(cable.stop)
            if not cable.has_looked.wait(10):
                raise TimeoutError(f"cannot plug in the emulator at port {ledger.apdu_port}")
        yield Bus(folder)
