"""The pytest plugin. Until a fixture or an option is asked for, it does nothing."""

# pytest 6 lacks most of the types named here, and loads this file in every run.
from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from typing import Any

import pytest

from ._devices import Card, Ledger

_KNOWN_RAGGERS = "1.19.0 to 1.47.4"


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("hollowkey")
    group.addoption("--hollowkey", action="store_true", help="start hollowkey wherever ragger would start Speculos")
    group.addoption(
        "--hollowkey-app",
        choices=["cardano", "fio"],
        help="as --hollowkey, for a suite whose ELF, Makefile and folder do not name the app",
    )
    group.addoption(
        "--hollowkey-skip-snapshots",
        action="store_true",
        help="as --hollowkey, but navigate without comparing golden screenshots, which are Speculos's",
    )


def pytest_load_initial_conftests(early_config: pytest.Config) -> None:
    # This early, a conftest.py has not yet imported the functions that are replaced.
    _replace_speculos(early_config, early_config.known_args_namespace)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "hollowkey_ledger(app, **options): the arguments of the `ledger` fixture")
    config.addinivalue_line("markers", "hollowkey_card(**options): the arguments of `card` and `card_in_reader`")
    # A plugin that a conftest.py names is loaded too late for the hook above.
    _replace_speculos(config, config.option)


def _replace_speculos(config: pytest.Config, options: Any) -> None:
    is_asked = options.hollowkey or options.hollowkey_app or options.hollowkey_skip_snapshots
    if not is_asked or config.pluginmanager.has_plugin("hollowkey-ragger"):
        return
    try:
        from ._ragger import StandIn

        stand_in = StandIn(options.hollowkey_app, skips_snapshots=options.hollowkey_skip_snapshots)
    except (ImportError, AttributeError) as error:
        raise pytest.UsageError(_why_not(error)) from None
    config.pluginmanager.register(stand_in, "hollowkey-ragger")
    config.add_cleanup(stand_in.undo)


def _why_not(error: Exception) -> str:
    version = next((found.version for found in metadata.distributions(name="ragger")), None)
    lacks_a_package = isinstance(error, ModuleNotFoundError) and not str(error.name).startswith("ragger.")
    if lacks_a_package or not version:
        return f"--hollowkey is for ragger suites, but {error}; install ragger[speculos]"
    return f"--hollowkey does not work with ragger {version} ({error}); install a version from {_KNOWN_RAGGERS}"


def _arguments(request: pytest.FixtureRequest, marker: str) -> tuple[tuple[Any, ...], dict[str, Any]]:
    mark = request.node.get_closest_marker(marker)
    return (mark.args, dict(mark.kwargs)) if mark else ((), {})


@pytest.fixture
def ledger(request: pytest.FixtureRequest) -> Iterator[Ledger]:
    """A virtual Ledger of this test's own, with the Cardano app open unless a `hollowkey_ledger` mark says otherwise."""
    app, options = _arguments(request, "hollowkey_ledger")
    with Ledger(*app, **options) as device:
        yield device


@pytest.fixture
def card(request: pytest.FixtureRequest) -> Iterator[Card]:
    """A virtual Cryptnox card of this test's own. A `hollowkey_card` mark gives its options."""
    arguments, options = _arguments(request, "hollowkey_card")
    with Card(*arguments, **options) as device:
        yield device


@pytest.fixture
def card_in_reader(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> Iterator[Card]:
    """As `card`, in pcscd's virtual reader. It needs pyscard, and refuses to run beside a real reader."""
    from . import pcsc

    arguments, options = _arguments(request, "hollowkey_card")
    with _turn_at_reader(request.config, tmp_path_factory), pcsc.card_in_reader(*arguments, **options) as device:
        yield device


@contextmanager
def _turn_at_reader(config: pytest.Config, folders: pytest.TempPathFactory) -> Iterator[None]:
    """pytest-xdist's workers share one pcscd, where a client would find another test's card."""
    if sys.platform == "win32" or not hasattr(config, "workerinput"):
        yield
        return
    import fcntl

    with (folders.getbasetemp().parent / "hollowkey-reader.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield
