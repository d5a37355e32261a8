"""The wheel itself: its fixtures, its controls, and how its devices end."""

import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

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
        ({"review": "aprove"}, "'aprove' for `review`"),
        ({"blind_signing": True}, "`blind_signing` is only for"),
    ],
)
def test_a_device_that_cannot_start_says_why(options, cause):
    with pytest.raises(hollowkey.Error, match=cause) as raised:
        hollowkey.Ledger(**options)
    assert "--" not in str(raised.value)


def test_a_seed_from_the_environment_is_used_and_said_to_be(monkeypatch, capsys):
    seed = "hex:" + "07" * 64
    monkeypatch.setenv("HOLLOWKEY_SEED", seed)
    with hollowkey.Ledger(review="approve", seed=seed) as given:
        assert "HOLLOWKEY_SEED" not in capsys.readouterr().err
        with hollowkey.Ledger(review="approve") as inherited:
            assert "the seed comes from HOLLOWKEY_SEED" in capsys.readouterr().err
            assert inherited.exchange(PAYMENT_KEY) == given.exchange(PAYMENT_KEY)


def test_it_listens_where_it_is_told_and_lets_the_named_origins_in():
    with hollowkey.Ledger(listen="127.0.0.2", allow_origin=["http://one.test", "http://two.test"]) as ledger:
        assert ledger.url.startswith("http://127.0.0.2:")
        assert ledger.state()["plugged_in"]
        request = Request(f"{ledger.url}/hollowkey/state", headers={"Origin": "http://two.test"})
        with build_opener(ProxyHandler({})).open(request) as response:
            assert response.headers["Access-Control-Allow-Origin"] == "http://two.test"


@pytest.mark.parametrize("next_step", ["call", "reset", "close"])
def test_a_refusal_that_never_happens_fails_the_test_once(next_step):
    with hollowkey.Ledger() as ledger:
        ledger.will_reject("Confirm exprot public key?")
        assert ledger.exchange(PAYMENT_KEY).endswith(b"\x90\x00")
        with pytest.raises(hollowkey.Error, match=r"decline `Confirm exprot.*asked `Confirm export public key\?`"):
            getattr(ledger, next_step)()


def test_a_refusal_that_never_happens_fails_at_the_fixtures_teardown(tmp_path):
    test = f"def test_it(ledger):\n    ledger.will_reject('Typo')\n    ledger.exchange({PAYMENT_KEY!r})\n"
    (tmp_path / "test_typo.py").write_text(test)
    ran = subprocess.run([sys.executable, "-m", "pytest"], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (ran.returncode, "unmet answer: the answer was to decline `Typo`" in ran.stdout) == (1, True)


@pytest.mark.hollowkey_ledger(review="approve")
def test_a_hash_mismatch_is_found_in_bytes_or_in_hex(ledger):
    start = f"d72101003c {0:016x} 01 2d964a09 {'01' * 10} 03 {1:08x} {0:08x} {1:056x}"
    for command in [start, f"d721020024 {'3b' * 32} {0:08x}", f"d721040008 {170_000:016x}", "d7210a0000"]:
        assert ledger.exchange(bytes.fromhex(command)).endswith(b"\x90\x00")
    body = f"a3 00 81825820{'3b' * 32}00 0180 021a00029810"
    assert ledger.compare(bytes.fromhex(body)) == {"same": True}
    assert ledger.compare(body.replace("9810", "9811").replace(" ", ""))["difference"].startswith("fee")


def test_answers_queue_up_and_calls_are_listed(ledger):
    ledger.will_reject(queue=True)
    assert ledger.will_approve(queue=True)["answers"] == [{"answer": "reject"}, {"answer": "approve"}]
    assert [ledger.exchange(PAYMENT_KEY)[-2:].hex() for _ in range(2)] == ["6e09", "9000"]
    assert [call["end"] for call in ledger.calls()] == ["declined", "completed"]


@pytest.mark.hollowkey_ledger("fio", review="approve")
def test_the_random_bytes_that_are_set_are_the_ones_that_fio_draws(ledger):
    cases = (Path(__file__).parents[2] / "tests/vectors/fio-signing.jsonl").read_text().splitlines()
    steps = json.loads(next(line for line in cases if '"random"' in line))["steps"]
    encrypt = next(step for step in steps if "random" in step)

    ledger.set_random(bytes.fromhex(encrypt["random"]))
    ledger.exchange(bytes.fromhex(steps[0]["apdu"]))
    assert ledger.exchange(bytes.fromhex(encrypt["apdu"])).hex() == encrypt["data"] + "9000"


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
    ledger.inject("status", status="6F00", command=VERSION[:2])
    assert ledger.exchange(VERSION).hex() == "6f00"
    first, second = ledger.exchanges()
    assert ledger.exchanges(after=first["id"]) == [second]
    assert first.keys() == hollowkey.Exchange.__annotations__.keys()

    ledger.unplug()
    with pytest.raises(hollowkey.Error, match="no reply came"):
        ledger.exchange(VERSION)
    assert ledger.plug()["plugged_in"]
    assert ledger.set_review_mode("approve")["review_mode"] == "approve"
    assert ledger.quit()["app"] == "BOLOS"
    assert ledger.open("fio")["app"] == "FIO"
    assert ledger.reset()["app"] == "Cardano ADA"


def test_a_card_is_pulled_out_and_put_back(card):
    assert not card.remove()["inserted"]
    assert card.insert()["inserted"]
    export = [hollowkey.command_path(), "export", "cryptnox", f"--device=tcp://127.0.0.1:{card.apdu_port}"]
    subprocess.run(export, env={**os.environ, "HOLLOWKEY_PIN": "1234"}, check=True)
    assert card.state()["channel_open"]
    assert not card.power_cycle()["channel_open"]
    assert card.state().keys() == hollowkey.CardState.__annotations__.keys()


@pytest.mark.hollowkey_card(blank=True)
def test_a_mark_sets_the_card_up(card):
    assert not card.state()["initialized"]
    with pytest.raises(hollowkey.Error, match="`seed` does not go with `blank`"):
        hollowkey.Card(blank=True, seed="hex:07")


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
