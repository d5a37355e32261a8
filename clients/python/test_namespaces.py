"""hollowkey-with-usb and hollowkey-with-pcscd as commands, from the wheel and by their paths in a checkout."""

import os
import shutil
import signal
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import hollowkey
import pytest
from hollowkey import usb

import virtual_usb

TOOLS = ["usb", "pcscd"]


def installed(tool):
    return Path(sys.executable).with_name(f"hollowkey-with-{tool}")


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, timeout=60, check=False, **options)


@pytest.mark.parametrize("tool", TOOLS)
def test_withheld_namespaces_are_named_with_their_remedy(tool, tmp_path):
    refusal = "unshare: unshare failed: Operation not permitted"
    (tmp_path / "unshare").write_text(f"#!/bin/sh\necho '{refusal}' >&2\nexit 1\n")
    (tmp_path / "unshare").chmod(0o755)
    result = run(installed(tool), "true", env={"PATH": f"{tmp_path}:{os.environ['PATH']}"})
    assert result.returncode == 1
    assert f"withholds user namespaces ({refusal})" in result.stderr
    assert "seccomp=unconfined" in result.stderr


@pytest.mark.needs_namespaces
def test_usb_needs_no_compiler(tmp_path):
    for name in ["unshare", "mount", "sh", "env", "true"]:
        (tmp_path / name).symlink_to(shutil.which(name))
    with hollowkey.Ledger() as emulator:
        export = [hollowkey.command_path(), "export", "cardano"]
        result = run(installed("usb"), "--ledger", str(emulator.apdu_port), *export, env={"PATH": str(tmp_path)})
    assert "acct_xvk1pk2053yfw3fyn6wdnxwfq" in result.stdout, result.stderr


@pytest.mark.needs_namespaces
@pytest.mark.parametrize("script", [installed("pcscd"), Path(__file__).with_name("with-pcscd")])
def test_pcscd_has_the_virtual_reader_and_passes_on_the_exit_code(script):
    result = run(script, "sh", "-c", "pcsc_scan -r; exit 7")
    assert (result.returncode, "Virtual PCD" in result.stdout) == (7, True), result.stderr
    assert run(script, "no-such-command").returncode == 127


@pytest.mark.needs_namespaces
def test_pcscd_ends_with_a_command_that_is_terminated():
    command = [installed("pcscd"), "sh", "-c", "echo ready; exec sleep 600"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.terminate()
        # The daemon holds stderr, so this returns only once it has gone.
        process.communicate(timeout=60)
    assert process.returncode == 128 + signal.SIGTERM


def test_the_checkouts_name_for_the_usb_module_still_works():
    assert virtual_usb.attach is usb.attach
    assert import_module("virtual_usb.ledger").Ledger is usb.Ledger
