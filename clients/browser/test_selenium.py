"""An extension under Selenium. Unlike Playwright, chromedriver does not hold on to its service worker."""

import hashlib
import os
import shutil
from pathlib import Path

import pytest
from hollowkey import Error, Ledger
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

BUILD = Path(__file__).resolve().with_name("build")
# Chromium names an unpacked extension by its folder.
EXTENSION = "".join(chr(ord("a") + int(digit, 16)) for digit in hashlib.sha256(bytes(BUILD)).hexdigest()[:32])
PATIENCE = 120


@pytest.fixture
def driver():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    quiet = ["--disable-gpu", "--disable-quic", "--disable-component-update"]
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for argument in ["--headless", f"--load-extension={BUILD}", *quiet, *as_root]:
        options.add_argument(argument)
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        driver.set_script_timeout(PATIENCE)
        yield driver


def assert_as_over_rest(ledger, paid):
    assert set(paid) == {"webhid", "webusb", "kit"}
    for result in paid.values():
        assert len(result["signed"]["witnesses"]) == 2
        for command, reply in map(str.split, result["exchanges"]):
            assert ledger.exchange(bytes.fromhex(command)).hex() == reply


def test_an_extension_pays_from_its_page_and_from_its_woken_service_worker(driver):
    def ask_worker(driver):
        return driver.execute_script("return chrome.runtime.sendMessage('/wallet.js').catch(() => null)")

    def has_loaded(driver):
        driver.get(f"chrome-extension://{EXTENSION}/index.html")
        return driver.title == "A wallet"

    wait = WebDriverWait(driver, PATIENCE, poll_frequency=0.1)
    wait.until(has_loaded)
    assert "error" in wait.until(ask_worker)

    with Ledger(review="approve") as ledger:
        assert ledger.attach_browser(driver)["browser"]["granted"] is False
        driver.find_element(By.TAG_NAME, "button").click()
        assert_as_over_rest(ledger, driver.execute_script("return wallet.clicked"))
        assert_as_over_rest(ledger, wait.until(ask_worker)["paid"])

        def finds_it_from_its_first_line(driver):
            driver.execute_cdp_cmd("ServiceWorker.stopAllWorkers", {})
            report = wait.until(ask_worker)
            assert_as_over_rest(ledger, report["paid"])
            return report["atStart"] == [1, 1]

        # Waking it at once is a race that the script can lose, but not every time.
        driver.execute_cdp_cmd("ServiceWorker.enable", {})
        wait.until(finds_it_from_its_first_line)

        assert ledger.detach_browser()["browser"] is None
        assert driver.execute_script("return wallet.counts()") == [0, 0]


def test_what_is_no_browser_is_refused():
    with Ledger() as ledger:
        with pytest.raises(Error, match="with Playwright, launch with"):
            ledger.attach_browser(object())
        with pytest.raises(Error, match="must be on loopback"):
            ledger.attach_browser("browser.invalid:9222")
