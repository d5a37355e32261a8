"""Where a test's browser has its debugger."""

from collections.abc import Mapping
from typing import Any, Protocol

from ._process import Error

# The capabilities in which chromedriver and Edge's driver give the address.
_VENDOR_OPTIONS = ("goog:chromeOptions", "ms:edgeOptions")


class SeleniumDriver(Protocol):
    @property
    def capabilities(self) -> Mapping[str, Any]: ...


class PuppeteerBrowser(Protocol):
    @property
    def wsEndpoint(self) -> str: ...


Browser = str | SeleniumDriver | PuppeteerBrowser


def debugger_address(browser: Browser) -> str:
    if isinstance(browser, str):
        return browser
    if isinstance(capabilities := getattr(browser, "capabilities", None), Mapping):
        for name in _VENDOR_OPTIONS:
            if address := capabilities.get(name, {}).get("debuggerAddress"):
                return str(address)
        raise Error("this driver names no debugger; use Chromium, without --remote-debugging-pipe")
    if isinstance(address := getattr(browser, "wsEndpoint", None), str):
        return address
    raise Error(
        "give a debugger's address, a Selenium driver or a Puppeteer browser; "
        'with Playwright, launch with `args=["--remote-debugging-port=9222"]` and give "localhost:9222"'
    )
