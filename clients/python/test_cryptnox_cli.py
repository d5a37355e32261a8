"""The vendor's command line, unmodified, against the virtual card. Run under `with-pcscd`, which keeps it offline."""

import json
import os
import pty
import select
import shutil
import subprocess
import termios
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from bip_utils import Bip39SeedGenerator, Bip44, Bip44Changes, Bip44Coins
from hollowkey import command_path
from hollowkey.pcsc import card_in_reader

from virtual_reader import wait_until

MNEMONIC = "legal winner thank year wave sausage worth useful legal winner thank yellow"
PIN, PUK = "24680", "123456789012"
UNLOCK = ("remaining): ", PIN)


class Terminal:
    """A program on a pseudo-terminal, since its hidden prompts read from nothing else."""

    def __init__(self, command, environment):
        self.ours, self.theirs = pty.openpty()
        self.process = subprocess.Popen(
            command, stdin=self.theirs, stdout=self.theirs, stderr=self.theirs, env=environment
        )
        self.shown, self.answered = b"", 0

    def read(self):
        while select.select([self.ours], [], [], 0)[0]:
            self.shown += os.read(self.ours, 4096)
        return self.shown.decode(errors="replace")

    def expect(self, text):
        wait_until(lambda: text in self.read()[self.answered :])
        self.answered = len(self.read())

    def type(self, text):
        os.write(self.ours, f"{text}\n".encode())

    def type_hidden(self, text):
        """The prompt discards what was typed before it turned to each character."""
        for character in text + "\r":
            wait_until(lambda: not termios.tcgetattr(self.theirs)[3] & termios.ICANON)
            os.write(self.ours, character.encode())
            if character != "\r":
                self.expect("*")

    def finish(self):
        wait_until(lambda: self.read() and self.process.poll() is not None)
        assert self.process.returncode == 0
        return self.read()

    def close(self):
        print(self.read())
        self.process.kill()
        self.process.wait()
        os.close(self.ours)
        os.close(self.theirs)


@pytest.fixture
def cryptnox(tmp_path):
    """Runs a command, types each answer at its prompt, and returns what was shown.

    An answer may be a function, which does what the prompt asks before Enter is pressed.
    """
    program = shutil.which(os.environ.get("CRYPTNOX_CLI", "cryptnox"))
    if program is None:
        give_up = pytest.fail if os.environ.get("HOLLOWKEY_HAS_CRYPTNOX_CLI") else pytest.skip
        give_up("NOT RUN: install requirements-cryptnox-cli.txt")
    _header, *routes = Path("/proc/net/route").read_text().splitlines() or [""]
    assert not routes, "`info` asks public servers for balances; use with-pcscd"

    def run(arguments, *dialogue):
        with closing(Terminal([program, *arguments.split()], {"HOME": str(tmp_path), "PATH": os.defpath})) as terminal:
            for prompt, answer in dialogue:
                terminal.expect(prompt)
                if callable(answer):
                    answer()
                    terminal.type("")
                else:
                    (terminal.type_hidden if answer in (PIN, PUK) else terminal.type)(answer)
            return terminal.finish()

    return run


def hollowkey(*arguments):
    return subprocess.check_output(
        [command_path(), *arguments], env={"HOLLOWKEY_PIN": PIN, "HOLLOWKEY_PUK": PUK}, text=True
    )


def initialise(cryptnox):
    cryptnox(
        "init",
        ("Name: ", "Test"),
        ("email: ", "test@example.org"),
        ("Set card PIN", PIN),
        ("Repeat PIN", PIN),
        ("> ", "1"),
        ("Set card PUK", PUK),
        ("Repeat PUK", PUK),
    )


def test_it_sets_a_card_up_and_reads_the_keys_that_our_host_does(cryptnox):
    seed = Bip39SeedGenerator(MNEMONIC).Generate()
    with card_in_reader(blank=True):
        initialise(cryptnox)
        cryptnox("seed recover", UNLOCK, ("> ", MNEMONIC), ("[y/N] > ", "n"))
        assert json.loads(hollowkey("card", "info", "--format", "json"))["serial_number"] in cryptnox("list").split()

        account = Bip44.FromSeed(seed, Bip44Coins.ETHEREUM).Purpose().Coin().Account(0)
        assert account.Change(Bip44Changes.CHAIN_EXT).AddressIndex(0).PublicKey().ToAddress() in cryptnox(
            "info", UNLOCK
        )

        # It can neither allow xpubs nor choose the key.
        hollowkey("card", "allow", "xpub")
        hollowkey("card", "derive", "44h/60h/0h")
        xpub = hollowkey("export", "cryptnox", "--current", "--xpub", "--format", "plain").strip()
        assert xpub == account.PublicKey().ToExtended()
        assert xpub in cryptnox("get_xpub", UNLOCK)


def test_it_gives_two_cards_a_dual_seed_as_they_take_turns_in_one_reader(cryptnox, tmp_path):
    with ExitStack() as reader:

        def swap_in(name):
            """Each turn is a new process, so the first card's half has to come back from its file."""
            reader.close()
            reader.enter_context(card_in_reader(blank=True, state=tmp_path / f"{name}.json"))

        for name in ["second", "first"]:
            swap_in(name)
            initialise(cryptnox)
        shown = cryptnox(
            "seed dual",
            UNLOCK,
            ("press ENTER", lambda: swap_in("second")),
            UNLOCK,
            ("press ENTER", lambda: swap_in("first")),
            UNLOCK,
        )
        assert "has been finished" in shown

        keys = set()
        for name in ["first", "second"]:
            swap_in(name)
            info = json.loads(hollowkey("card", "info", "--format", "json"))
            assert (info["key_source"], info["origin"], info["pin_tries"]) == ("dual_seed", "emulator", 6)
            keys.add(hollowkey("export", "cryptnox", "--format", "plain"))
        assert len(keys) == 1
