"""Our host beside the vendor's SDK, on one virtual card in one reader. Run under `with-pcscd`."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from statistics import median

from cryptnox_sdk_py.enums import Derivation
from hollowkey import command_path
from hollowkey.pcsc import card_in_reader

from virtual_reader import sdk_card

KEYS: int = 100
ROUNDS: int = 15
CHAIN: str = "m/44'/0'/0'/0"
PIN: str = "1234"


def export_with_sdk() -> list[str]:
    with sdk_card() as card:
        card.verify_pin(PIN)
        return [card.get_public_key(Derivation.DERIVE, path=f"{CHAIN}/{index}") for index in range(KEYS)]


def run(*command: str) -> subprocess.CompletedProcess[str]:
    environment = {**os.environ, "HOLLOWKEY_PIN": PIN}
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=True)


def export_with_hollowkey(*options: str) -> subprocess.CompletedProcess[str]:
    return run(command_path(), "export", "cryptnox", f"{CHAIN}/0-{KEYS - 1}", "--format", "plain", *options)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare() -> None:
    traced = export_with_hollowkey("--trace")
    if traced.stdout.split() != export_with_sdk():
        sys.exit("the two export different keys")
    apdus = traced.stderr.count("=> ")

    contestants: list[Callable[[], object]] = [
        export_with_hollowkey,
        export_with_sdk,
        lambda: run(sys.executable, __file__, "--sdk"),
    ]
    rounds = [[seconds(work) for work in contestants] for _ in range(ROUNDS)]
    ours = median(times[0] for times in rounds)
    print(f"{KEYS} keys, median of {ROUNDS}")
    print(f"  hollowkey, whole process  {ours * 1e3:.0f} ms, {ours * 1e3 / apdus:.2f} ms for each of {apdus} APDUs")
    print(f"  SDK, already imported     {median(times[1] / times[0] for times in rounds):.1f} times as long")
    print(f"  SDK, whole process        {median(times[2] / times[0] for times in rounds):.1f} times as long")


if sys.argv[1:] == ["--sdk"]:
    print(*export_with_sdk(), sep="\n")
else:
    with card_in_reader():
        compare()
