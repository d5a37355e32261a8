"""The wheel itself: its fixtures, its controls, and how its devices end."""

import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import hollowkey
import pytest
from ledgercomm import Transport

VERSION = bytes.fromhex("d700000000")
PAYMENT_KEY = bytes.fromhex("d710000015058000073c80000717800000000000000000000000")


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.mark.hollowkey_ledger("fio", app_version="0.0.3", review="reject")
def test_a_mark_sets_the_ledger_up(ledger):
    state = ledger.state()
    assert (state["app"], state["version"], state["review_mode"]) == ("FIO", "0.0.3", "reject")
    assert state.keys() == hollowkey.LedgerState.__annotations__.keys()


def test_the_seed_and_the_passphrase_change_the_keys():
    def key(**options):
        with hollowkey.Ledger(review="approve", **options) as ledger:
            return ledger.exchange(PAYMENT_KEY)

    assert len({key(), key(passphrase="--odd one"), key(seed="hex:" + "07" * 64)}) == 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"app": "bitcoin"}, "invalid value 'bitcoin'"),
        ({"seed": "secret"}, "a mnemonic has 12"),
        ({"seed": ""}, "empty"),
    ],
)
def test_a_device_that_cannot_start_says_why(options, cause):
    with pytest.raises(hollowkey.Error, match=cause):
        hollowkey.Ledger(**options)


def test_reviews_are_answered_whole_or_by_the_buttons(ledger):
    wallet = Transport(interface="tcp", server="127.0.0.1", port=ledger.apdu_port)
    wallet.send_raw(PAYMENT_KEY)
    assert ledger.approve_review()["screens"][0]["body"] == "m/1852'/1815'/0'/0/0"
    status, key = wallet.recv()
    assert (status, key[:4].hex(), len(key)) == (0x9000, "cd2b047d", 64)

    wallet.send_raw(PAYMENT_KEY)
    ledger.reject_review()
    assert wallet.recv() == (0x6E09, b"")

    wallet.send_raw(PAYMENT_KEY)
    ledger.review()
    assert ledger.press("both")["screen"][0] == "Confirm export"
    ledger.press("both")
    assert wallet.recv() == (0x9000, key)
    wallet.close()
    assert [review["answer"] for review in ledger.reviews()] == ["approve", "reject", "approve"]
    with pytest.raises(hollowkey.Error, match="no review came within 1 ms"):
        ledger.review(wait_ms=1)


def test_a_call_is_answered_before_it_comes_or_from_another_thread(ledger):
    ledger.will_reject(at="Confirm export public key?")
    assert ledger.exchange(PAYMENT_KEY).hex() == "6e09"
    assert ledger.call().keys() == hollowkey.Call.__required_keys__
    assert ledger.call()["end"] == "declined"

    with ThreadPoolExecutor() as wallet:
        for answer, end, status in [(ledger.approve, "completed", "9000"), (ledger.reject, "declined", "6e09")]:
            reply = wallet.submit(ledger.exchange, PAYMENT_KEY)
            assert answer()["end"] == end
            assert reply.result().hex().endswith(status)


def test_a_ledger_is_locked_faulted_switched_and_reset(ledger):
    ledger.lock()
    assert ledger.exchange(VERSION).hex() == "5515"
    ledger.unlock()
    ledger.inject("status", status="6F00")
    assert ledger.exchange(VERSION).hex() == "6f00"
    first, second = ledger.exchanges()
    assert ledger.exchanges(after=first["id"]) == [second]
    assert first.keys() == hollowkey.Exchange.__annotations__.keys()

    ledger.unplug()
    with pytest.raises(hollowkey.Error, match="no reply came"):
        ledger.exchange(VERSION)
    assert ledger.plug()["plugged_in"]
    assert ledger.set_review_mode("approve")["review_mode"] == "approve"
    assert ledger.set_random(bytes(16))["device"] == "ledger"
    assert ledger.quit()["app"] == "BOLOS"
    assert ledger.open("fio")["app"] == "FIO"
    assert ledger.reset()["app"] == "Cardano ADA"


@pytest.mark.hollowkey_card(blank=True)
def test_a_card_is_pulled_out_and_put_back(card):
    assert not card.remove()["inserted"]
    assert card.insert()["inserted"]
    assert not card.power_cycle()["initialized"]
    assert card.state().keys() == hollowkey.CardState.__annotations__.keys()


def test_closing_frees_the_ports_and_may_be_done_twice():
    with hollowkey.Ledger() as ledger:
        assert is_listening(ledger.api_port)
    assert not is_listening(ledger.api_port)
    ledger.close()


@pytest.mark.parametrize("ending", ["", "os.kill(os.getpid(), 9)"])
def test_a_device_that_nobody_closed_goes_with_its_process(ending):
    script = f"import hollowkey, os; ledger = hollowkey.Ledger(); print(ledger.api_port, flush=True); {ending}"
    port = int(subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, check=False).stdout)
    deadline = time.monotonic() + 60
    while is_listening(port):
        assert time.monotonic() < deadline
        time.sleep(0.02)
