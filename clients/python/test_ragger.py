"""Ledger's ragger, unmodified, with hollowkey where it would start Speculos."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

ONE_TEST = ["--device", "nanosp", "-k", "silent"]
# As a suite runs that starts its own backend, and takes ragger's functions before any fixture runs.
OWN_BACKEND = """
from pathlib import Path
from ledgered.devices import Devices
from ragger.backend import SpeculosBackend
from ragger.navigator import NanoNavigator, NavInsID
from ragger.utils import find_library_application

ELF = find_library_application(Path("."), "fio", "nanox")

def test_a_key_is_shown():
    device = Devices.get_by_name("nanox")
    with SpeculosBackend(ELF, device, args=["--seed", " ".join(["abandon"] * 11 + ["about"])]) as backend:
        with backend.exchange_async_raw(bytes.fromhex("d710010015052c000080eb000080000000800000000000000000")):
            NanoNavigator(backend, device).navigate([NavInsID.RIGHT_CLICK] + [NavInsID.BOTH_CLICK] * 2)
        assert backend.last_async_response.data.endswith(b"FIO87wawwaniQzqWPmNaCqGkiUNmCAhq9PiGUVNKKjRMTYgoBfKYa")
"""
# Each is made before any is started, as happens by chance between the workers of pytest-xdist.
SEVERAL_BACKENDS = """
import socket
from contextlib import ExitStack
import pytest, requests
from ledgercomm import Transport
from ledgered.devices import Devices
from ragger.backend import SpeculosBackend
from speculos.client import SpeculosClient

NANO = Devices.get_by_name("nanox")

def test_each_has_a_device_of_its_own():
    backends = [SpeculosBackend("fio.elf", NANO), SpeculosBackend("fio.elf", NANO)]
    backends += SpeculosBackend.batch("fio.elf", NANO, 2)
    with ExitStack() as stack:
        for backend in backends:
            stack.enter_context(backend)
        with SpeculosClient("cardano.elf") as client:
            assert client.apdu_exchange(0xD7, 0).hex() == "07020100"
        for backend in backends:
            assert backend.exchange(0xD7, 0).data.hex() == "01000700"
            Transport(interface="tcp", port=backend._apdu_port).exchange_raw("d700000000")
            assert len(requests.get(backend.url + "/hollowkey/exchanges").json()["exchanges"]) == 2
        processes = [backend._client.process for backend in backends]
    assert all(process.poll() is not None for process in processes), "a device was left running"

def test_a_port_that_was_asked_for_does_not_move():
    with socket.create_server(("127.0.0.1", 0)) as busy, pytest.raises(Exception, match="cannot listen on port"):
        SpeculosBackend("fio.elf", NANO, args=["--api-port", str(busy.getsockname()[1])]).__enter__()
"""


@pytest.fixture
def app(tmp_path_factory):
    project = tmp_path_factory.mktemp("checkout")
    shutil.copytree(Path(__file__).with_name("ragger_app"), project, dirs_exist_ok=True)
    (project / ".git").mkdir()
    return project


@pytest.fixture
def oldest():
    folder = os.environ.get("HOLLOWKEY_OLDEST_CLIENTS")
    if not folder:
        pytest.skip("NOT RUN: HOLLOWKEY_OLDEST_CLIENTS names no folder with requirements-oldest.txt installed")
    return folder


def run(project, *arguments, first_on_path=None):
    """The output of pytest there, and its last line."""
    command = [sys.executable, "-m", "pytest", "--quiet", *arguments]
    path = os.pathsep.join(str(folder) for folder in [first_on_path, os.environ.get("PYTHONPATH")] if folder)
    environment = {**os.environ, "PYTHONPATH": path}
    ran = subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True, check=False)
    output = (ran.stderr + ran.stdout).strip()
    return output, output.splitlines()[-1]


def test_one_option_runs_a_suite_on_both_models(app):
    output, summary = run(app, "--hollowkey", "tests", "--device", "all_nano", "-k", "not golden")
    assert summary.startswith("8 passed"), output
    assert "no firmware was run" in output


def test_four_workers_run_a_suite(app):
    output, summary = run(app, "--hollowkey", "tests", "--device", "all_nano", "-k", "not golden", "-n", "4")
    assert summary.startswith("8 passed"), output
    assert "no firmware was run" in output


def test_backends_never_pick_the_same_port(tmp_path):
    (tmp_path / "test_several.py").write_text(SEVERAL_BACKENDS)
    output, summary = run(tmp_path, "--hollowkey")
    assert summary.startswith("2 passed"), output


def test_without_the_option_nothing_changes(app):
    output, summary = run(app, *ONE_TEST)
    assert "Missing ELF" in output
    assert "hollowkey stood in" not in output
    assert "1 error" in summary


def test_other_models_are_refused_by_name(app):
    assert "the model `stax` is not emulated" in run(app, "--hollowkey", "--device", "stax", "-k", "silent")[0]


def test_an_app_that_nothing_names_is_named_by_the_option(app):
    (app / "Makefile").write_text("APPNAME = Bitcoin\n")
    assert "the app `Bitcoin` is not emulated" in run(app, "--hollowkey", *ONE_TEST)[0]
    assert run(app, "--hollowkey-app", "cardano", *ONE_TEST)[1].startswith("1 passed")


def test_golden_screenshots_fail_unless_they_are_skipped(app):
    golden = app / "snapshots/nanosp/test_golden_screenshots"
    golden.mkdir(parents=True)
    Image.new("RGB", (128, 64)).save(golden / "00000.png")
    output, summary = run(app, "--hollowkey", "--device", "nanosp", "-k", "golden", "-n", "1")
    assert summary.startswith("1 failed")
    assert "pass --hollowkey-skip-snapshots" in output

    output, summary = run(app, "--hollowkey-skip-snapshots", "--device", "nanosp", "-k", "golden")
    assert summary.startswith("1 passed")
    assert "screenshots were not compared" in output


def test_a_suite_that_starts_its_own_backend(tmp_path):
    (tmp_path / "test_own.py").write_text(OWN_BACKEND)
    output, summary = run(tmp_path, "--hollowkey")
    assert summary.startswith("1 passed"), output


def test_the_oldest_pytest_and_ragger_run_a_suite(app, oldest):
    (app / "tests/test_versions.py").write_text(
        "from importlib.metadata import version\n"
        "def test_versions(ledger):\n"
        "    assert (version('pytest'), version('ragger'), ledger.state()['app']) == ('6.2.5', '1.19.0', 'Cardano ADA')\n"
    )
    # Beside ledgercomm, this ragger would want Qt 5. Today's pytest-xdist needs a later pytest.
    (app / "no_ledgercomm.py").write_text("import sys; sys.modules['ledgercomm'] = None")
    flags = ["-pno_ledgercomm", "-pno:xdist", "-pno:xdist.looponfail", "tests", "--device", "nanosp", "-k"]
    output, summary = run(app, *flags, "versions", first_on_path=oldest)
    assert summary.startswith("1 passed"), output
    output, summary = run(app, "--hollowkey-skip-snapshots", *flags, "decline or golden", first_on_path=oldest)
    assert summary.startswith("2 passed"), output


@pytest.mark.parametrize(
    ("version", "code", "message"),
    [
        ("1.9.2", "", "does not work with ragger 1.9.2 (cannot import"),
        ("1.47.4", "import its_extra", "No module named 'its_extra'; install ragger[speculos]"),
        ("9.0.0", "import ragger.gone", "install a version from 1.19.0 to"),
    ],
)
def test_a_ragger_that_cannot_work_is_named_with_the_fix(tmp_path, version, code, message):
    (tmp_path / "ragger.py").write_text(code)
    (tmp_path / f"ragger-{version}.dist-info").mkdir()
    (tmp_path / f"ragger-{version}.dist-info/METADATA").write_text(f"Name: ragger\nVersion: {version}\n")
    assert message in run(tmp_path, "--hollowkey", first_on_path=tmp_path)[0]
