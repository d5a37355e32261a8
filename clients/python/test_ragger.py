"""Ledger's ragger, unmodified, with hollowkey where it would start Speculos."""

import shutil
import socket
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


@pytest.fixture
def app(tmp_path_factory):
    project = tmp_path_factory.mktemp("checkout")
    shutil.copytree(Path(__file__).with_name("ragger_app"), project, dirs_exist_ok=True)
    (project / ".git").mkdir()
    return project


def run(project, *arguments):
    """The output of pytest there, and its last line."""
    command = [sys.executable, "-m", "pytest", "--quiet", *arguments]
    output = subprocess.run(command, cwd=project, capture_output=True, text=True, check=False).stdout
    return output, output.splitlines()[-1]


def test_one_option_runs_a_suite_on_both_models(app):
    output, summary = run(app, "--hollowkey", "tests", "--device", "all_nano", "-k", "not golden")
    assert summary.startswith("8 passed"), output
    assert "no firmware was run" in output
    with socket.socket() as port:
        assert port.connect_ex(("127.0.0.1", 5000)) != 0, "a device was left running"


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
    output, summary = run(app, "--hollowkey", "--device", "nanosp", "-k", "golden")
    assert summary.startswith("1 failed")
    assert "pass --hollowkey-skip-snapshots" in output

    output, summary = run(app, "--hollowkey-skip-snapshots", "--device", "nanosp", "-k", "golden")
    assert summary.startswith("1 passed")
    assert "screenshots were not compared" in output


def test_a_suite_that_starts_its_own_backend(tmp_path):
    (tmp_path / "test_own.py").write_text(OWN_BACKEND)
    output, summary = run(tmp_path, "--hollowkey")
    assert summary.startswith("1 passed"), output
