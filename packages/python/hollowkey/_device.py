"""What a virtual Ledger and a virtual card share: their start, their end and their REST port."""

import json
import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from typing import Any, Generic, Self, TypeVar, cast
from urllib.parse import urlencode

from ._process import Error, Process
from ._replies import Exchange

_State = TypeVar("_State")
_REACHED_BY = {"localhost": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}
_INHERITED_SEED = (
    "hollowkey: the seed comes from HOLLOWKEY_SEED in the environment, so the keys depend on who runs this test; "
    "give the `seed` argument, or unset the variable\n"
)


def _given(values: Mapping[str, object]) -> dict[str, object]:
    return {name: value for name, value in values.items() if value is not None}


def _flags(options: Mapping[str, object]) -> Iterator[str]:
    for name, values in _given(options).items():
        flag = "--" + name.replace("_", "-")
        for value in values if isinstance(values, list | tuple) else [values]:
            if value is not False:
                yield flag if value is True else f"{flag}={value}"


def _in_our_words(complaint: str) -> str:
    """The command's complaint, with the arguments that the caller typed in place of its flags."""
    complaint = re.sub(r"\n+(Usage:|For more information).*", "", complaint, flags=re.DOTALL)
    complaint = complaint.replace("error: ", "", 1).replace(" for '<WALLET>'", " for `app`")
    flag = r"(?<![\w-])'?--(?!remote-)([a-z][a-z0-9-]*)(?: \[?<[^>]+>\]?)?'?"
    return re.sub(flag, lambda found: f"`{found[1].replace('-', '_')}`", complaint)


class Device(Generic[_State]):
    apdu_port: int
    api_port: int
    url: str
    """The REST port, which also serves a page to watch the device on."""

    def __init__(self, wallet: str, seed: str | None, options: Mapping[str, object]) -> None:
        if seed == "":
            raise Error("the seed is empty; give a mnemonic, or leave the option out")
        if seed and options.get("blank"):
            raise Error("`seed` does not go with `blank`, since a blank card has no seed")
        if seed is None and not options.get("blank") and os.environ.get("HOLLOWKEY_SEED"):
            sys.stderr.write(_INHERITED_SEED)
        try:
            # Other users can read a command line, but not an environment.
            self._process = Process(["emulate", wallet, *_flags(options)], {"HOLLOWKEY_SEED": seed} if seed else None)
        except Error as error:
            raise Error(_in_our_words(str(error))) from None
        self.apdu_port, self.api_port = self._process.apdu_port, self._process.api_port
        address = str(options.get("listen") or "localhost").strip("[]")
        self._host = _REACHED_BY.get(address, address)
        self.url = f"http://{f'[{self._host}]' if ':' in self._host else self._host}:{self.api_port}"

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
        return bytes.fromhex(self._send("POST", "/apdu", {"data": command.hex()})["data"])

    def exchanges(self, *, after: int | None = None) -> list[Exchange]:
        """The last commands and replies, in words."""
        return cast(list[Exchange], self._request("GET", "/hollowkey/exchanges", after=after)["exchanges"])

    def _control(self, name: str, **body: object) -> _State:
        return cast(_State, self._request("POST", f"/hollowkey/{name}", _given(body)))

    def _request(self, method: str, route: str, body: object = None, **query: object) -> Any:
        self._require_answers_met()
        return self._send(method, route, body, **query)

    def _require_answers_met(self) -> None:
        """Only a Ledger takes answers."""

    def _send(self, method: str, route: str, body: object = None, **query: object) -> Any:
        with closing(HTTPConnection(self._host, self.api_port)) as connection:
            try:
                content = None if body is None else json.dumps(body)
                connection.request(method, f"{route}?{urlencode(_given(query))}", content)
                response = connection.getresponse()
                reply = response.read().decode()
            except (OSError, HTTPException) as error:
                raise Error(f"{method} {route}: no reply came; the device was unplugged, reset or closed") from error
        if response.status == 200:
            return json.loads(reply)
        problem = json.loads(reply) if reply.startswith("{") else {}
        raise Error(f"{method} {route}: {problem.get('error', reply.strip())}")
