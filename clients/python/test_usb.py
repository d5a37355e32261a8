"""The command lists, opens and loses Ledgers on the stand-in for USB."""

import json
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from time import sleep

import hollowkey
import pytest
from hollowkey.usb import Ledger, attach
from hollowkey.usb.framing import Assembler, frame

WITH_USB = Path(sys.executable).with_name("hollowkey-with-usb")
OTHER_SEED = "hex:" + "07" * 32
PAYMENT, OTHER_PAYMENT = "1852H/1815H/0H/0/0", "1852H/1815H/0H/0/1"
POLL = bytes.fromhex("b001000000")
PATIENCE = 30


class Desk:
    """Emulators on a bus, and the commands that run against them."""

    def __init__(self, stack):
        self.stack = stack

    def emulate(self, app, **options):
        return self.stack.enter_context(hollowkey.Ledger(app, **options))

    def attach(self, *ledgers):
        self.bus = self.stack.enter_context(attach(*ledgers))

    def plug(self, app, review="ask", **kind):
        emulator = self.emulate(app, review=review)
        self.attach(Ledger(emulator.apdu_port, **kind))
        return emulator

    def start(self, *arguments):
        command = self.bus.wrap(hollowkey.command_path(), *arguments)
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def run(self, *arguments):
        return finish(self.start(*arguments))

    def ledgers(self):
        rows = json.loads(self.run("devices", "--format", "json").stdout)
        return [(row["device"], row["model"], row["app"]) for row in rows if row["device"].startswith("usb")]

    def in_review(self, emulator, path=PAYMENT):
        process = self.start("export", "cardano", path, "--format", "plain")
        emulator.review(wait_ms=PATIENCE * 1000)
        return process

    def other_program(self):
        node = self.stack.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET))
        node.settimeout(PATIENCE)
        node.connect(str(self.bus.folder / "dev/hidraw0"))
        return node


@pytest.fixture
def desk():
    with ExitStack() as stack:
        yield Desk(stack)


def finish(process):
    out, err = process.communicate(timeout=PATIENCE)
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def in_process(*arguments):
    command = [hollowkey.command_path(), "export", *arguments, "--device", "emulator", "--format", "plain"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def wait_until(condition):
    for _ in range(PATIENCE * 10):
        if condition():
            return
        sleep(0.1)
    pytest.fail("it never happened")


@pytest.mark.parametrize(("wallet", "paths"), [("cardano", "1852H/1815H/0H/0/0-2"), ("fio", "44H/235H/0H/0/0-2")])
def test_both_apps_export_and_show(desk, wallet, paths):
    desk.plug(wallet, review="approve")
    result = desk.run("export", wallet, paths, "--show", "--format", "plain")
    assert (result.returncode, result.stdout) == (0, in_process(wallet, paths))


def test_a_key_from_the_stand_in_is_marked_as_a_test_key(desk):
    desk.plug("cardano")
    result = desk.run("export", "cardano", "--format", "json")
    assert json.loads(result.stdout)[0]["emulated"] is True
    assert "test key" in result.stderr


@pytest.mark.parametrize(("seed", "code"), [(None, 0), (OTHER_SEED, 2)])
def test_a_recording_is_signed_only_by_a_device_with_the_test_seed(desk, seed, code):
    emulator = desk.emulate("cardano", review="approve", seed=seed)
    desk.attach(Ledger(emulator.apdu_port))
    recordings = Path(__file__).parents[2] / "tests/vectors/cardano-signing.jsonl"
    result = desk.run("replay", str(recordings), "--only", "opcert-zeroes")
    was_asked = any("operational certificate" in exchange["command"] for exchange in emulator.exchanges())
    assert (result.returncode, was_asked) == (code, code == 0)


def test_two_devices_are_listed_and_never_guessed_between(desk):
    first, second = desk.emulate("fio"), desk.emulate("cardano", seed=OTHER_SEED)
    desk.attach(Ledger(first.apdu_port), Ledger(second.apdu_port, product_id=0x9011))
    assert desk.ledgers() == [
        ("usb:/dev/hidraw0", "Ledger Nano S Plus", "FIO"),
        ("usb:/dev/hidraw2", "Ledger Apex M", "Cardano ADA"),
    ]
    unnamed = desk.run("export", "cardano")
    assert (unnamed.returncode, unnamed.stdout) == (3, "")
    assert "--device usb:/dev/hidraw2" in unnamed.stderr
    named = desk.run("export", "cardano", "--device", "usb:/dev/hidraw2", "--format", "plain")
    assert named.stdout == in_process("cardano", "--seed", OTHER_SEED)


def test_a_keyboard_at_interface_0_is_passed_over(desk):
    desk.plug("cardano", keyboard=True)
    assert desk.ledgers() == [("usb:/dev/hidraw1", "Ledger Nano S Plus", "Cardano ADA")]


@pytest.mark.parametrize("command", [["devices"], ["export", "cardano"], ["export", "fio"]])
def test_no_permission_gives_a_rule_that_needs_no_seat(desk, command):
    desk.plug("cardano", denied=True)
    result = desk.run(*command)
    assert result.returncode == 3
    assert 'ATTRS{idVendor}=="2c97", MODE="0660", GROUP="plugdev"' in result.stderr
    assert "--groups plugdev" in result.stderr


def test_an_unplug_ends_a_review_and_the_device_comes_back(desk):
    emulator = desk.plug("cardano")
    export = desk.in_review(emulator)
    emulator.unplug()
    result = finish(export)
    assert (result.returncode, result.stdout) == (3, "")
    assert "plug it in" in result.stderr
    assert "no Ledger is attached" in desk.run("export", "cardano").stderr

    emulator.plug()
    wait_until(desk.ledgers)
    assert desk.run("export", "cardano", "--format", "plain").stdout == in_process("cardano")


@pytest.mark.parametrize("status", ["5303", "6B0C", "6804", "650F", "6901", "6980"])
def test_locked_no_app_and_busy_exit_3(desk, status):
    emulator = desk.plug("cardano")
    for nth in [1, 2]:
        emulator.inject("status", nth=nth, status=status)
    result = desk.run("export", "cardano")
    assert result.returncode == 3
    assert "unknown" not in result.stderr


def test_ctrl_c_in_a_review_always_exits_130(desk):
    emulator = desk.plug("cardano")
    for _ in range(40):
        export = desk.in_review(emulator)
        export.send_signal(signal.SIGINT)
        assert finish(export).returncode == 130
        emulator.reject_review()


@pytest.mark.parametrize("answer", ["approve", "reject"])
@pytest.mark.parametrize("last_channel", [False, True])
def test_a_rerun_after_ctrl_c_gets_its_own_key(desk, last_channel, answer):
    emulator = desk.plug("cardano", last_channel=last_channel)
    interrupted = desk.in_review(emulator, OTHER_PAYMENT)
    interrupted.send_signal(signal.SIGINT)
    finish(interrupted)

    rerun = desk.start("export", "cardano", PAYMENT, "--format", "plain")
    assert "waiting for the device" in rerun.stderr.readline()
    getattr(emulator, f"{answer}_review")()
    emulator.set_review_mode("approve")
    result = finish(rerun)
    assert (result.returncode, result.stdout) == (0, in_process("cardano", PAYMENT))


@pytest.mark.parametrize("last_channel", [False, True])
def test_an_approved_key_outlasts_polls_that_the_device_refuses(desk, last_channel):
    emulator = desk.plug("cardano", last_channel=last_channel, busy=0x6901)
    export, other = desk.in_review(emulator), desk.other_program()
    for _ in range(6):
        other.send(b"\0" + frame(0x7777, POLL)[0])
        assert Assembler().add(other.recv(64)) == b"\x69\x01"
        sleep(0.5)
    emulator.approve_review()
    result = finish(export)
    assert (result.returncode, result.stdout) == (0, in_process("cardano", PAYMENT))


def test_a_key_that_a_dropped_poll_has_moved_is_not_used(desk):
    emulator = desk.plug("cardano", last_channel=True)
    export = desk.in_review(emulator)
    desk.other_program().send(b"\0" + frame(0x7777, POLL)[0])
    sleep(0.5)  # A dropped command gives no sign that it has arrived.
    emulator.approve_review()
    result = finish(export)
    assert (result.returncode, result.stdout) == (3, "")
    assert "another program" in result.stderr


def test_the_script_serves_the_c_hidapi_and_passes_on_the_exit_code():
    program = """
import hidraw
[found] = [found for found in hidraw.enumerate(0x2C97) if found["usage_page"] == 0xFFA0]
device = hidraw.device()
device.open_path(found["path"])
device.write(bytes.fromhex("00 0101 05 0000 0005 b001000000").ljust(65, b"\\0"))
print(hex(found["product_id"]), device.get_product_string(), bytes(device.read(64)).hex()[:42])
exit(7)
"""
    with hollowkey.Ledger("fio") as emulator:
        command = [WITH_USB, "--ledger", f"{emulator.apdu_port},product=7011", sys.executable, "-c", program]
        result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, check=False)
    reply = "0101 05 0000 000f 01 03 46494f 05 312e302e37 01 00 90".replace(" ", "")
    assert (result.returncode, result.stdout.split()) == (7, ["0x7011", "Flex", reply]), result.stderr
