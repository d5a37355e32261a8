"""The devices, with their controls as methods."""

import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal, cast

from ._browser import Browser, debugger_address
from ._device import Device
from ._process import Error
from ._replies import App, Call, CardState, Comparison, LedgerState, PastReview, Review, ReviewMode

# Short enough for a test runner's own limit not to hide our message.
_WAIT_MS = 3000


def _limit(wait_ms: int | None) -> int:
    return _WAIT_MS if wait_ms is None else wait_ms


def _fail_for(unmet: list[str]) -> None:
    if unmet:
        raise Error("\n".join(f"unmet answer: {text}" for text in unmet))


class Ledger(Device[LedgerState]):
    """A virtual Ledger with `app` open, on free loopback ports. The options are the flags of `hollowkey emulate`.

    A method that waits raises `Error` after a pause of `wait_ms`, 3000 by default.
    """

    def __init__(
        self,
        app: App = "cardano",
        *,
        seed: str | None = None,
        passphrase: str | None = None,
        review: ReviewMode = "ask",
        expert: bool = False,
        blind_signing: bool = False,
        app_version: str | None = None,
        browser: Browser | None = None,
        granted: bool = False,
        apdu_port: int = 0,
        api_port: int = 0,
        listen: str | None = None,
        allow_origin: str | Sequence[str] = (),
        allow_host: str | Sequence[str] = (),
        trace: bool = False,
    ) -> None:
        serving = {"apdu_port": apdu_port, "api_port": api_port, "listen": listen, "trace": trace}
        guests = {"allow_origin": allow_origin, "allow_host": allow_host}
        settings = {"review": review, "expert": expert, "blind_signing": blind_signing, "app_version": app_version}
        browsing = {"browser": None if browser is None else debugger_address(browser), "granted": granted}
        super().__init__(app, seed, {"passphrase": passphrase, **settings, **serving, **guests, **browsing})

    def close(self) -> None:
        """Stops the device, and raises `Error` if an answer was not met and no method has said so yet."""
        unmet = []
        # If the device has gone already, its log has said what there was to say.
        with suppress(Error):
            if self._process.child.poll() is None:
                self._send("POST", "/hollowkey/reset")
                unmet = self._take_unmet_answers()
        super().close()
        _fail_for(unmet)

    def attach_browser(self, browser: Browser, *, granted: bool = False) -> LedgerState:
        """Has every site and extension of a Chromium find this device on WebHID and WebUSB.

        `browser` is a Selenium driver or a debugger's address, and takes the place of any before it. With `granted`
        its sites need not call `requestDevice` first. With Playwright, launch with
        `args=["--remote-debugging-port=9222"]` and give `"localhost:9222"`.
        """
        return self._control("browser", debugger=debugger_address(browser), granted=granted)

    def detach_browser(self) -> LedgerState:
        """To the browser's open pages, this is an unplugging."""
        return cast(LedgerState, self._request("DELETE", "/hollowkey/browser"))

    def will_approve(self, *, queue: bool = False) -> LedgerState:
        """Has every screen of the open call, or else of the next, approved. It does not wait.

        With `queue` the answer goes after those that are waiting, where otherwise it would replace them.
        """
        return self._answer_ahead("approve", None, queue)

    def will_reject(self, at: str | None = None, *, queue: bool = False) -> LedgerState:
        """Has the open call, or else the next, declined at its first question. It does not wait.

        `at` names another question, by its title, or by its title and body joined by a space. If the call is
        not declined, the next method or `close` raises `Error`.
        """
        return self._answer_ahead("reject", at, queue)

    def approve(self, *, wait_ms: int | None = None) -> Call:
        """As `will_approve`, but waits for the call to end. The wallet must run on another thread."""
        return cast(Call, self._request("POST", "/hollowkey/call/approve", wait_ms=_limit(wait_ms)))

    def reject(self, at: str | None = None, *, wait_ms: int | None = None) -> Call:
        """As `will_reject`, but waits for the call to end. The wallet must run on another thread."""
        return cast(Call, self._request("POST", "/hollowkey/call/reject", title=at, wait_ms=_limit(wait_ms)))

    def call(self) -> Call:
        """The open call, or else the last."""
        return cast(Call, self._request("GET", "/hollowkey/call"))

    def calls(self) -> list[Call]:
        """The last 100 calls, oldest first."""
        return cast(list[Call], self._request("GET", "/hollowkey/calls")["calls"])

    def compare(self, transaction: bytes | str) -> Comparison:
        """Sets the wallet's transaction, or its body, in bytes or hex, against what the device hashed last."""
        digits = transaction if isinstance(transaction, str) else transaction.hex()
        return cast(Comparison, self._request("POST", "/hollowkey/call/compare", {"hex": digits}))

    def review(self, *, wait_ms: int | None = None) -> Review:
        """Waits for a review, which is one step of a call, and leaves it on screen."""
        return cast(Review, self._request("GET", "/hollowkey/review", wait_ms=_limit(wait_ms)))

    def approve_review(self, *, wait_ms: int | None = None) -> Review:
        return cast(Review, self._request("POST", "/hollowkey/review/approve", wait_ms=_limit(wait_ms)))

    def reject_review(self, *, wait_ms: int | None = None) -> Review:
        return cast(Review, self._request("POST", "/hollowkey/review/reject", wait_ms=_limit(wait_ms)))

    def reviews(self) -> list[PastReview]:
        return cast(list[PastReview], self._request("GET", "/hollowkey/reviews")["reviews"])

    def set_review_mode(self, mode: ReviewMode) -> LedgerState:
        return self._control("review-mode", mode=mode)

    def press(self, button: Literal["left", "right", "both"]) -> LedgerState:
        if button not in ("left", "right", "both"):
            raise Error("the button is left, right or both")
        self._request("POST", f"/button/{button}", {"action": "press-and-release"})
        return self.state()

    def lock(self) -> LedgerState:
        return self._control("lock")

    def unlock(self) -> LedgerState:
        return self._control("unlock")

    def quit(self) -> LedgerState:
        """Goes to the dashboard."""
        return self._control("quit")

    def open(self, app: App) -> LedgerState:
        return self._control("open", app=app)

    def unplug(self) -> LedgerState:
        """Also ends every connection to the APDU port."""
        return self._control("unplug")

    def plug(self) -> LedgerState:
        return self._control("plug")

    def inject(
        self,
        fault: Literal["status", "delay", "no-reply", "lock", "unplug"],
        *,
        nth: int = 1,
        command: bytes | str | None = None,
        status: str | None = None,
        ms: int | None = None,
    ) -> LedgerState:
        """Makes the `nth` next command go wrong. A `status` fault takes four hex digits, and a `delay` takes `ms`.

        With `command`, only the commands that start so are counted.
        """
        prefix = command.hex() if isinstance(command, bytes) else command
        return self._control("faults", fault=fault, nth=nth, command=prefix, status=status, ms=ms)

    def set_random(self, data: bytes) -> LedgerState:
        """Sets the next random bytes that the device draws."""
        return self._control("random", hex=data.hex())

    def reset(self) -> LedgerState:
        """Back to the starting state, with no history, answers, faults or automation."""
        # It resets even if it then fails, so that one test's mistake does not spoil the next.
        state = self._send("POST", "/hollowkey/reset")
        self._require_answers_met()
        return cast(LedgerState, state)

    def _answer_ahead(self, answer: str, title: str | None, queue: bool) -> LedgerState:
        query = {"title": title, "wait": "false", "queue": "true" if queue else None}
        return cast(LedgerState, self._request("POST", f"/hollowkey/call/{answer}", None, **query))

    def _take_unmet_answers(self) -> list[str]:
        return cast(list[str], self._send("POST", "/hollowkey/unmet-answers")["unmet_answers"])

    def _require_answers_met(self) -> None:
        _fail_for(self._take_unmet_answers())


class Card(Device[CardState]):
    """A virtual Cryptnox card, on free loopback ports. The options are the flags of `hollowkey emulate`.

    Unless it is `blank`, its PIN is 1234 and its PUK ABCDEF123456.
    """

    def __init__(
        self,
        *,
        seed: str | None = None,
        passphrase: str | None = None,
        vpcd: bool | str = False,
        blank: bool = False,
        state: str | os.PathLike[str] | None = None,
        apdu_port: int = 0,
        api_port: int = 0,
        listen: str | None = None,
        allow_origin: str | Sequence[str] = (),
        allow_host: str | Sequence[str] = (),
        trace: bool = False,
    ) -> None:
        serving = {"apdu_port": apdu_port, "api_port": api_port, "listen": listen, "trace": trace}
        guests = {"allow_origin": allow_origin, "allow_host": allow_host}
        file = None if state is None else os.fspath(state)
        settings = {"vpcd": vpcd, "blank": blank, "state": file}
        super().__init__("cryptnox", seed, {"passphrase": passphrase, **settings, **serving, **guests})

    def remove(self) -> CardState:
        return self._control("remove")

    def insert(self) -> CardState:
        return self._control("insert")

    def power_cycle(self) -> CardState:
        return self._control("power-cycle")
