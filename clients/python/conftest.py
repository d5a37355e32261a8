"""Says which tests cannot run where user namespaces are withheld."""

import os

import pytest
from hollowkey import Error
from hollowkey._namespace import unshare

# How the names start of the tests that need the stand-in for USB, or a pcscd of our own.
IN_NAMESPACES = ("test_usb", "test_cryptnox", "test_fixtures.py::test_workers_take_turns_at_the_reader")


def pytest_runtest_setup(item):
    if f"{item.path.name}::{item.name}".startswith(IN_NAMESPACES) or item.get_closest_marker("needs_namespaces"):
        try:
            unshare("net", "mount")
        except Error:
            if os.environ.get("HOLLOWKEY_HAS_NAMESPACES"):
                raise
            pytest.skip(f"NOT RUN: user namespaces are withheld ({item.path.name})")
