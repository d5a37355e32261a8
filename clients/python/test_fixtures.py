"""The plugin's fixtures, in runs of pytest of their own."""

from test_ragger import run

ONE_READER = """
import pytest
from smartcard.System import readers

@pytest.mark.parametrize("turn", range(2))
def test_the_card_in_the_reader_is_this_tests(card_in_reader, turn):
    connection = min(readers(), key=str).createConnection()
    connection.connect()
    connection.transmit([0x00, 0xA4, 0x04, 0x00, 0x01, turn])
    assert len(card_in_reader.exchanges()) == 1
"""


def test_workers_take_turns_at_the_reader(tmp_path):
    (tmp_path / "test_reader.py").write_text(ONE_READER)
    output, summary = run(tmp_path, "-n", "2")
    assert summary.startswith("2 passed"), output


def test_an_answer_that_was_never_met_fails_the_test(tmp_path):
    (tmp_path / "test_typo.py").write_text(
        "def test_typo(ledger):\n"
        "    ledger.will_reject(at='Confrim export')\n"
        "    ledger.exchange(bytes.fromhex('d710000015058000073c80000717800000000000000000000000'))\n"
    )
    output, summary = run(tmp_path)
    assert "1 error" in summary, output
    assert "ERROR at teardown" in output
    assert "unmet answer" in output
