"""A wallet's tests in Python, with Ledger's own ledgercomm."""

from ledgercomm import Transport

from emulator import emulate

PAYMENT_KEY = bytes.fromhex("d710000015058000073c80000717800000000000000000000000")


def test_a_key_is_approved_then_declined_then_locked_away():
    with emulate("cardano") as ledger:
        wallet = Transport(interface="tcp", server="127.0.0.1", port=ledger.apdu_port)

        wallet.send_raw(PAYMENT_KEY)
        review = ledger.post("review/approve")
        status, key = wallet.recv()
        assert review["screens"][0] == {"title": "Export public key", "body": "m/1852'/1815'/0'/0/0"}
        assert (status, key[:4].hex(), len(key)) == (0x9000, "cd2b047d", 64)

        wallet.send_raw(PAYMENT_KEY)
        ledger.post("review/reject")
        assert wallet.recv() == (0x6E09, b"")

        ledger.post("lock")
        assert wallet.exchange_raw(PAYMENT_KEY) == (0x5515, b"")
        wallet.close()
