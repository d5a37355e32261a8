"""Kills the emulator at each system call of a state write, with strace."""

import json
import os
import subprocess

import pytest
from hollowkey import Card, command_path


def export(port, pin):
    command = [command_path(), "export", "cryptnox", "--device", f"tcp://localhost:{port}"]
    return subprocess.run(command, env={**os.environ, "HOLLOWKEY_PIN": pin}, capture_output=True, check=False)


@pytest.mark.parametrize(
    ("call", "nth", "tries"),
    [
        ("unlink,unlinkat", 1, 6),
        ("openat", 1, 6),
        ("write", 1, 6),
        ("fsync", 1, 6),
        ("rename,renameat,renameat2", 1, 6),
        ("openat", 2, 5),
        ("fsync", 2, 5),
    ],
)
def test_a_kill_leaves_the_old_card_or_the_new_and_no_verdict(tmp_path, call, nth, tries):
    state = tmp_path / "card.json"
    with Card(state=state, seed=f"hex:{os.urandom(32).hex()}") as card:
        key = export(card.apdu_port, "1234").stdout
    assert key

    killer = ["strace", "-f", "-o", os.devnull, "-P", f"{state}.tmp", "-P", tmp_path]
    killer += ["-e", f"inject={call}:signal=KILL:when={nth}"]
    served = [command_path(), "emulate", "cryptnox", "--state", state, "--apdu-port", "0", "--api-port", "0"]
    with subprocess.Popen(killer + served, stdout=subprocess.PIPE, start_new_session=True) as doomed:
        guess = export(json.loads(doomed.stdout.readline())["apdu_port"], "9999")
        if guess.returncode != 3:
            os.killpg(doomed.pid, 9)
    assert guess.returncode == 3, "the guess was answered before its try was on the disk"

    with Card(state=state) as card:
        assert card.state()["pin_tries"] == tries
        assert export(card.apdu_port, "1234").stdout == key
