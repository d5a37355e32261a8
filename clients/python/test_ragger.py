"""Ledger's ragger, unmodified, with hollowkey where it would start Speculos."""

import json
from pathlib import Path

import pytest
from ledgered.devices import Devices
from ragger.backend import SpeculosBackend
from ragger.error import ExceptionRAPDU
from ragger.navigator import NanoNavigator, NavInsID
from speculos.client import ClientException, SpeculosInstance

from emulator import emulate

DEVICE = Devices.get_by_name("nanosp")


def recorded(app, name):
    lines = (Path(__file__).parents[2] / f"tests/vectors/{app}.jsonl").read_text().splitlines()
    step = next(case for case in map(json.loads, lines) if case["name"] == name)["steps"][0]
    return bytes.fromhex(step["apdu"]), bytes.fromhex(step["data"])


@pytest.fixture
def backend(request, monkeypatch):
    monkeypatch.setattr(SpeculosInstance, "start", lambda self: None)
    with emulate(request.param) as ledger:
        ports = ["--api-port", str(ledger.api_port), "--apdu-port", str(ledger.apdu_port)]
        with SpeculosBackend(Path("no-firmware"), DEVICE, args=ports) as backend:
            yield backend


def navigate(backend, *instructions):
    NanoNavigator(backend, DEVICE).navigate(list(instructions))


@pytest.mark.parametrize("backend", ["cardano"], indirect=True)
def test_a_silent_key_needs_no_buttons(backend):
    apdu, key = recorded("cardano", "key-shelley-account-0")
    assert backend.exchange_raw(apdu).data == key
    with backend.exchange_async_raw(apdu) as answered_at_once:
        assert answered_at_once


@pytest.mark.parametrize(
    ("backend", "app", "case"),
    [("cardano", "cardano", "key-payment-external"), ("fio", "fio", "key-shown-approve")],
    indirect=["backend"],
)
def test_buttons_approve_and_decline(backend, app, case):
    apdu, key = recorded(app, case)
    with backend.exchange_async_raw(apdu) as answered_at_once:
        assert not answered_at_once
        navigate(backend, NavInsID.BOTH_CLICK, NavInsID.BOTH_CLICK)
    assert backend.last_async_response.data == key

    with pytest.raises(ExceptionRAPDU) as declined, backend.exchange_async_raw(apdu):
        navigate(backend, NavInsID.BOTH_CLICK, NavInsID.RIGHT_CLICK, NavInsID.BOTH_CLICK)
    assert declined.value.status == 0x6E09
    backend.wait_for_home_screen()


@pytest.mark.parametrize("backend", ["cardano"], indirect=True)
def test_a_review_that_nobody_answers_times_out(backend):
    with pytest.raises((TimeoutError, ClientException)):
        backend.exchange_raw(recorded("cardano", "key-payment-external")[0], tick_timeout=2)
    assert backend.compare_screen_with_text("Export public key")
