"""Ledger's framing of a message in 64-byte HID reports."""

import struct

REPORT = 64
APDU_TAG = 5
HEADER = struct.Struct(">HBH")  # The channel, the tag and the sequence number.
PAYLOAD = REPORT - HEADER.size


def frame(channel: int, message: bytes) -> list[bytes]:
    whole = len(message).to_bytes(2, "big") + message
    pieces = (whole[start : start + PAYLOAD] for start in range(0, len(whole), PAYLOAD))
    return [(HEADER.pack(channel, APDU_TAG, n) + piece).ljust(REPORT, b"\0") for n, piece in enumerate(pieces)]


def channel_of(report: bytes) -> int:
    return int.from_bytes(report[:2], "big")


class Assembler:
    def __init__(self) -> None:
        self.received = b""

    def add(self, report: bytes) -> bytes | None:
        """The message that `report` completes. As on a device, a report out of sequence loses its message."""
        _, tag, sequence = HEADER.unpack_from(report)
        earlier, self.received = self.received if sequence else b"", b""
        if tag != APDU_TAG or sequence != len(earlier) // PAYLOAD:
            return None
        whole = earlier + report[HEADER.size :]
        end = 2 + int.from_bytes(whole[:2], "big")
        if len(whole) >= end:
            return whole[2:end]
        self.received = whole
        return None
