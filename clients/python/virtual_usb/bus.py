"""Puts the false /sys, the nodes and the preloaded library together."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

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
        return ["unshare", "--map-root-user", "--mount", *mount, "env", *environment, *command]


@contextmanager
def attach(*ledgers: Ledger) -> Iterator[Bus]:
    """A bus with these Ledgers on it. The first has hidraw0 and hidraw1, the next hidraw2 and hidraw3."""
    with tempfile.TemporaryDirectory(prefix="virtual-usb-") as name, ExitStack() as cleanup:
        folder = Path(name)
        source = Path(__file__).with_name("hidraw.c")
        subprocess.run(["cc", "-shared", "-fPIC", "-Wall", "-o", folder / "hidraw.so", source, "-ldl"], check=True)
        (folder / "dev").mkdir()
        sysfs = Sysfs(folder / "sys")
        for ledger in ledgers:
            cable = Cable(ledger, sysfs.add(ledger), folder / "dev")
            cable.start()
            cleanup.callback(cable.stop)
            if not cable.has_looked.wait(10):
                raise TimeoutError(f"cannot plug in the emulator at port {ledger.apdu_port}")
        yield Bus(folder)
