import pytest
from ragger.error import ExceptionRAPDU
from ragger.navigator import NavInsID
from ragger.utils.misc import exit_current_app, get_current_app_name_and_version, open_app_from_dashboard
from speculos.client import ClientException

ACCOUNT_KEY = bytes.fromhex("d71000000d038000073c8000071780000000")
PAYMENT_KEY = bytes.fromhex("d710000015058000073c80000717800000000000000000000000")


def test_a_silent_key_needs_no_buttons(backend):
    assert backend.exchange_raw(ACCOUNT_KEY).data.hex().startswith("0d94")
    with backend.exchange_async_raw(ACCOUNT_KEY) as answered_at_once:
        assert answered_at_once


def test_buttons_approve_and_decline(backend, navigator):
    with backend.exchange_async_raw(PAYMENT_KEY) as answered_at_once:
        assert not answered_at_once
        navigator.navigate_until_text(NavInsID.BOTH_CLICK, [NavInsID.BOTH_CLICK], "Confirm export")
    assert backend.last_async_response.data.hex().startswith("cd2b047d")

    with pytest.raises(ExceptionRAPDU) as declined, backend.exchange_async_raw(PAYMENT_KEY):
        navigator.navigate([NavInsID.BOTH_CLICK, NavInsID.RIGHT_CLICK, NavInsID.BOTH_CLICK])
    assert declined.value.status == 0x6E09
    backend.wait_for_home_screen()


def test_a_review_that_nobody_answers_times_out(backend):
    with pytest.raises((TimeoutError, ClientException)):
        backend.exchange_raw(PAYMENT_KEY, tick_timeout=2)
    assert backend.compare_screen_with_text("Export public key")


def test_the_dashboard_opens_an_app(backend):
    exit_current_app(backend)
    assert get_current_app_name_and_version(backend)[0] == "BOLOS"
    with pytest.raises(ValueError, match="not present"):
        open_app_from_dashboard(backend, "Bitcoin")
    open_app_from_dashboard(backend, "FIO")
    assert get_current_app_name_and_version(backend) == ("FIO", "1.0.7")


def test_golden_screenshots(backend, navigator, default_screenshot_path, test_name):
    with backend.exchange_async_raw(PAYMENT_KEY):
        navigator.navigate_and_compare(default_screenshot_path, test_name, [NavInsID.BOTH_CLICK] * 2)
    assert backend.last_async_response.status == 0x9000
