"""An app's ragger suite as such suites are laid out. It knows nothing of hollowkey, and has no firmware."""

from ragger.conftest import configuration

configuration.OPTIONAL.BACKEND_SCOPE = "function"
configuration.OPTIONAL.CUSTOM_SEED = " ".join(["abandon"] * 11 + ["about"])

pytest_plugins = ("ragger.conftest.base_conftest",)
