"""The devices, with their controls as methods."""

import json
import os
from collections.abc import Mapping
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from typing import Any, Generic, Literal, Self, TypeVar, cast
from urllib.parse import urlencode

from ._process import Error, Process
from ._replies import App, Call, CardState, Exchange, LedgerState, PastReview, Review, ReviewMode

_HOST = "127.0.0.1"
_State = TypeVar("_State")


def _given(values: Mapping[str, object]) -> dict[str, object]:
    return {name: value for name, value in values.items() if value is not None}


def _flag(name: str, value: object) -> str:
    flag = "--" + name.replace("_", "-")
    return flag if value is True else f"{flag}={value}"


class _Device(Generic[_State]):
    apdu_port: int
    api_port: int
    url: str
    """The REST port, which also serves a page to watch the device on."""

    def __init__(self, wallet: str, seed: str | None, **options: object) -> None:
        if seed == "":
            raise Error("the seed is empty; give a mnemonic, or leave the option out")
        flags = [_flag(name, value) for name, value in _given(options).items() if value is not False]
        # Other users can read a command line, but not an environment.
        self._process = Process(["emulate", wallet, *flags], {"HOLLOWKEY_SEED": seed} if seed else None)
        self.apdu_port, self.api_port = self._process.apdu_port, self._process.api_port
        self.url = f"http://{_HOST}:{self.api_port}"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._process.close()

    def state(self) -> _State:
        return cast(_State, self._request("GET", "/hollowkey/state"))

    def exchange(self, command: bytes) -> bytes:
        """Sends an APDU, and gives the reply with its status word. A review blocks it until it is answered."""
        return bytes.fromhex(self._request("POST", "/apdu", {"data": command.hex()})["data"])

    def exchanges(self, *, after: int | None = None) -> list[Exchange]:
        """The last commands and replies, in words."""
        return cast(list[Exchange], self._request("GET", "/hollowkey/exchanges", after=after)["exchanges"])

    def _control(self, name: str, **body: object) -> _State:
        return cast(_State, self._request("POST", f"/hollowkey/{name}", _given(body)))

    def _request(self, method: str, route: str, body: object = None, **query: object) -> Any:
        with closing(HTTPConnection(_HOST, self.api_port)) as connection:
            try:
                content = None if body is None else json.dumps(body)
                connection.request(method, f"{route}?{urlencode(_given(query))}", content)
                response = connection.getresponse()
                reply = response.read().decode()
            except (OSError, HTTPException) as error:
                raise Error(f"{method} {route}: no reply came; the device was unplugged, reset or closed") from error
        if response.status == 200:
            return json.loads(reply)
        cause = json.loads(reply)["error"] if reply.startswith('{"error"') else reply.strip()
        raise Error(f"{method} {route}: {cause}")


class Ledger(_Device[LedgerState]):
    """A virtual Ledger with `app` open, on free loopback ports. The options are the flags of `hollowkey emulate`.

    A method that waits raises `Error` after a pause of `wait_ms`, 5000 by default.
    """

    def __init__(
        self,
        app: App = "cardano",
        *,
        seed: str | None = None,
        passphrase: str | None = None,
        review: ReviewMode = "ask",
        expert: bool = False,
        app_version: str | None = None,
        apdu_port: int = 0,
        api_port: int = 0,
        trace: bool = False,
    ) -> None:
        serving = {"apdu_port": apdu_port, "api_port": api_port, "trace": trace}
        super().__init__(
            app, seed, passphrase=passphrase, review=review, expert=expert, app_version=app_version, **serving
        )

    def will_approve(self) -> LedgerState:
        """Has every screen of the open call, or else of the next, approved. It does not wait."""
        return cast(LedgerState, self._request("POST", "/hollowkey/call/approve", wait="false"))

    def will_reject(self, *, at: str | None = None) -> LedgerState:
        """Has the open call, or else the next, declined at its first question. It does not wait.

        `at` names another question, by its title, or by its title and body joined by a space.
        """
        return cast(LedgerState, self._request("POST", "/hollowkey/call/reject", title=at, wait="false"))

    def approve(self, *, wait_ms: int | None = None) -> Call:
        """As `will_approve`, but waits for the call to end. The wallet must run on another thread."""
        return cast(Call, self._request("POST", "/hollowkey/call/approve", wait_ms=wait_ms))

    def reject(self, *, at: str | None = None, wait_ms: int | None = None) -> Call:
        """As `will_reject`, but waits for the call to end. The wallet must run on another thread."""
        return cast(Call, self._request("POST", "/hollowkey/call/reject", title=at, wait_ms=wait_ms))

    def call(self) -> Call:
        """The open call, or else the last."""
        return cast(Call, self._request("GET", "/hollowkey/call"))

    def review(self, *, wait_ms: int | None = None) -> Review:
        """Waits for a review, which is one step of a call, and leaves it on screen."""
        return cast(Review, self._request("GET", "/hollowkey/review", wait_ms=wait_ms))

    def approve_review(self, *, wait_ms: int | None = None) -> Review:
        return cast(Review, self._request("POST", "/hollowkey/review/approve", wait_ms=wait_ms))

    def reject_review(self, *, wait_ms: int | None = None) -> Review:
        return cast(Review, self._request("POST", "/hollowkey/review/reject", wait_ms=wait_ms))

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
        status: str | None = None,
        ms: int | None = None,
    ) -> LedgerState:
        """Makes the `nth` next command go wrong. A `status` fault takes four hex digits, and a `delay` takes `ms`."""
        return self._control("faults", fault=fault, nth=nth, status=status, ms=ms)

    def set_random(self, data: bytes) -> LedgerState:
        """Sets the next random bytes that the device draws."""
        return self._control("random", hex=data.hex())

    def reset(self) -> LedgerState:
        """Back to the starting state, with no history, faults or automation."""
        return self._control("reset")


class Card(_Device[CardState]):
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
        trace: bool = False,
    ) -> None:
        serving = {"apdu_port": apdu_port, "api_port": api_port, "trace": trace}
        file = None if state is None else os.fspath(state)
        super().__init__("cryptnox", seed, passphrase=passphrase, vpcd=vpcd, blank=blank, state=file, **serving)

    def remove(self) -> CardState:
        return self._control("remove")

    def insert(self) -> CardState:
        return self._control("insert")

    def power_cycle(self) -> CardState:
        return self._control("power-cycle")
