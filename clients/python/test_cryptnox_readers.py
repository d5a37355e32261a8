"""Choosing among readers while another program holds a card. Run under `with-pcscd`."""

import json
import socket
import subprocess
import threading
from contextlib import contextmanager

import pytest
from hollowkey import command_path
from hollowkey.pcsc import card_in_reader, wait_for_reader
from smartcard import scard

from virtual_reader import FIRST_PORT

READERS = ["Virtual PCD 00 00", "Virtual PCD 00 01"]
SELECT = list(bytes.fromhex("00a4040007a0000010000112"))
HOLDS = ["exclusive", "transaction"]


def hollowkey(*arguments, pin="1234"):
    """The timeout is reached only by a command that waits for the held card."""
    command, environment = [command_path(), *arguments], {"HOLLOWKEY_PIN": pin}
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False, timeout=30)


@contextmanager
def held(index, how):
    """Another program, which checks that its card was not reset under it."""
    _, context = scard.SCardEstablishContext(scard.SCARD_SCOPE_USER)
    share = scard.SCARD_SHARE_EXCLUSIVE if how == "exclusive" else scard.SCARD_SHARE_SHARED
    result, card, protocol = scard.SCardConnect(context, READERS[index], share, scard.SCARD_PROTOCOL_T1)
    assert result == 0
    try:
        if how == "transaction":
            assert scard.SCardBeginTransaction(card) == 0
        yield
        assert scard.SCardTransmit(card, protocol, SELECT)[0] == 0
    finally:
        scard.SCardEndTransaction(card, scard.SCARD_LEAVE_CARD)
        scard.SCardDisconnect(card, scard.SCARD_LEAVE_CARD)
        scard.SCardReleaseContext(context)


@contextmanager
def other_card(index, answer):
    """A card of another kind, with one answer to every command."""

    def serve(stream):
        while length := stream.read(2):
            message = stream.read(int.from_bytes(length))
            if message == b"\x04" or len(message) > 1:
                reply = answer if len(message) > 1 else bytes.fromhex("3b800181")
                stream.write(len(reply).to_bytes(2) + reply)
                stream.flush()

    wait_for_reader(index, holds_card=False)
    with socket.create_connection(("127.0.0.1", FIRST_PORT + index)) as reader, reader.makefile("rwb") as stream:
        server = threading.Thread(target=serve, args=[stream])
        server.start()
        try:
            wait_for_reader(index, holds_card=True)
            yield
        finally:
            reader.shutdown(socket.SHUT_RD)
            server.join()


@pytest.fixture
def cards():
    with card_in_reader() as first, card_in_reader(seed="hex:" + "07" * 16, reader=1) as second:
        yield first, second


def test_two_free_cards_are_listed_with_their_serial_numbers(cards):
    refused = hollowkey("export", "cryptnox")
    assert refused.returncode == 3
    for reader in READERS:
        info = json.loads(hollowkey("card", "info", "--format", "json", "--device", f"pcsc:{reader}").stdout)
        assert f'"pcsc:{reader}"  (serial number {info["serial_number"]})' in refused.stderr


@pytest.mark.parametrize("how", HOLDS)
@pytest.mark.parametrize("index", [0, 1])
def test_a_held_card_is_never_passed_over_for_the_other(cards, index, how):
    with held(index, how):
        refused = hollowkey("export", "cryptnox", pin="9999")
        assert (refused.returncode, refused.stdout) == (3, "")
        assert all(text in refused.stderr for text in [*READERS, "another program"])
        assert [card.state()["pin_tries"] for card in cards] == [6, 6]
        assert hollowkey("export", "cryptnox", "--device", f"pcsc:{READERS[1 - index]}").returncode == 0


@pytest.mark.parametrize("how", HOLDS)
def test_devices_reports_a_held_card_and_goes_on(cards, how):
    with held(0, how):
        busy, free = json.loads(hollowkey("devices", "--format", "json").stdout)
    assert "another program" in busy["problem"]
    assert free["app"] == "Cryptnox (emulator)"


def test_the_only_card_is_waited_for():
    with card_in_reader():
        with held(0, "transaction"):
            command, pipe = [command_path(), "export", "cryptnox"], subprocess.PIPE
            export = subprocess.Popen(command, env={"HOLLOWKEY_PIN": "1234"}, stdout=pipe, stderr=pipe)
            assert b"waiting" in export.stderr.readline()
        assert b"m/44'/0'/0'/0/0" in export.communicate(timeout=30)[0]


@pytest.mark.parametrize(
    ("answer", "code"),
    [("6a82", 0), ("42010601" + "00" * 20 + "9000", 3)],
    ids=["a bank card", "a Cryptnox card that fails"],
)
def test_only_a_card_that_says_it_is_of_another_kind_is_passed_over(answer, code):
    with card_in_reader(), other_card(1, bytes.fromhex(answer)):
        assert hollowkey("export", "cryptnox").returncode == code
