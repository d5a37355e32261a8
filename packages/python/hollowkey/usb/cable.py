"""Carries one Ledger's traffic between its hidraw nodes and an emulator's APDU port."""

import select
import socket
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

from .framing import REPORT, Assembler, channel_of, frame
from .ledger import Interface, Ledger
from .sysfs import Node

# Seconds between looks at the stop flag, and at an emulator that is unplugged.
TICK = 0.1


class Cable(threading.Thread):
    """The device is plugged in for as long as the emulator keeps a connection open."""

    def __init__(self, ledger: Ledger, nodes: list[Node], dev: Path) -> None:
        super().__init__(daemon=True)
        self.ledger, self.nodes, self.dev = ledger, nodes, dev
        self.has_looked = threading.Event()
        self.stopping = threading.Event()

    def run(self) -> None:
        while True:
            with suppress(ConnectionError), socket.create_connection(("127.0.0.1", self.ledger.apdu_port)) as emulator:
                # An unplugged emulator accepts a connection and closes it at once.
                if not select.select([emulator], [], [], TICK)[0]:
                    self._stay_plugged_in(emulator)
            self.has_looked.set()
            if self.stopping.wait(TICK):
                return

    def stop(self) -> None:
        self.stopping.set()
        self.join()

    def _stay_plugged_in(self, emulator: socket.socket) -> None:
        with ExitStack() as on_unplug:
            device = Device(self.ledger, emulator)
            on_unplug.callback(device.hang_up)
            listeners = {self._listen(node, on_unplug): node.interface for node in self.nodes}
            self.has_looked.set()
            while not self.stopping.is_set():
                for ready in select.select([*listeners, *device.hosts, emulator], [], [], TICK)[0]:
                    if ready in listeners:
                        device.hosts[ready.accept()[0]] = listeners[ready]
                    elif ready is emulator:
                        device.read_reply()
                    else:
                        device.read_report(ready)

    def _listen(self, node: Node, on_unplug: ExitStack) -> socket.socket:
        path = self.dev / node.name
        listener = on_unplug.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET))
        listener.bind(str(path))
        on_unplug.callback(path.unlink)
        path.chmod(0 if self.ledger.denied else 0o600)
        listener.listen()
        node.show()
        on_unplug.callback(node.hide)
        return listener


class Device:
    """The USB side of a Ledger: one command at a time, from hosts that it cannot tell apart."""

    def __init__(self, ledger: Ledger, emulator: socket.socket) -> None:
        self.ledger, self.emulator = ledger, emulator
        self.hosts: dict[socket.socket, Interface] = {}
        self.assembler = Assembler()
        # Where the reply to the command in progress will go. None when the device is idle.
        self.reply_channel: int | None = None

    def read_report(self, host: socket.socket) -> None:
        written = b""
        with suppress(ConnectionError):
            written = host.recv(1 + REPORT)
        if not written:
            del self.hosts[host]
            host.close()
        elif self.hosts[host] is Interface.APDU:
            # The kernel takes a leading zero for the report's number, and does not send it.
            self._handle(written.removeprefix(b"\0")[:REPORT].ljust(REPORT, b"\0"))

    def read_reply(self) -> None:
        length = int.from_bytes(self._receive(4), "big")
        reply = self._receive(length + 2)
        if self.reply_channel is not None:
            self._broadcast(self.reply_channel, reply)
        self.reply_channel = None

    def hang_up(self) -> None:
        for host in self.hosts:
            host.close()

    def _handle(self, report: bytes) -> None:
        channel, command = channel_of(report), self.assembler.add(report)
        if self.reply_channel is None:
            if command:
                self.reply_channel = channel
                self.emulator.sendall(len(command).to_bytes(4, "big") + command)
            return
        if self.ledger.last_channel:
            self.reply_channel = channel
        if command and self.ledger.busy is not None:
            self._broadcast(channel, self.ledger.busy.to_bytes(2, "big"))

    def _receive(self, count: int) -> bytes:
        received = self.emulator.recv(count, socket.MSG_WAITALL)
        if len(received) < count:
            raise ConnectionResetError
        return received

    def _broadcast(self, channel: int, reply: bytes) -> None:
        """Like the kernel, gives each report to everyone who has the node open and room for it."""
        for report in frame(channel, reply):
            for host, interface in self.hosts.items():
                if interface is Interface.APDU:
                    with suppress(BlockingIOError, ConnectionError):
                        host.send(report, socket.MSG_DONTWAIT)
