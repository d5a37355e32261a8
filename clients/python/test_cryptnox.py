"""The vendor's SDK, unmodified, and our own host, through a real pcscd. Run under `with-pcscd`."""

import hashlib
import json
import os
import subprocess

import pytest
from bip_utils import Bip32Slip10Nist256p1, Bip32Slip10Secp256k1
from cryptnox_sdk_py import exceptions
from cryptnox_sdk_py.card import authenticity
from cryptnox_sdk_py.enums import Derivation, KeyType, Origin, SeedSource, SlotIndex
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa, utils
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, PublicFormat
from hollowkey import command_path
from hollowkey.pcsc import card_in_reader, wait_for_reader

from virtual_reader import sdk_card

SEED = bytes(range(64))
PIN, PUK = "1234", "ABCDEF123456"
DIGEST = hashlib.sha256(b"a transaction").digest()
K1, R1 = Bip32Slip10Secp256k1.FromSeed(SEED), Bip32Slip10Nist256p1.FromSeed(SEED)


def hollowkey(*arguments):
    environment = {**os.environ, "HOLLOWKEY_PIN": PIN, "HOLLOWKEY_PUK": PUK}
    return subprocess.run([command_path(), *arguments], env=environment, capture_output=True, text=True, check=False)


def point(tree, path):
    return tree.DerivePath(path).PublicKey().RawCompressed().ToBytes()


def verify(curve, public_key, signature):
    key = ec.EllipticCurvePublicKey.from_encoded_point(curve, public_key)
    key.verify(bytes(signature), DIGEST, ec.ECDSA(utils.Prehashed(hashes.SHA256())))


def uncompressed(key):
    return key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)


@pytest.fixture
def seeded():
    with card_in_reader(seed=f"hex:{SEED.hex()}") as emulator:
        yield emulator


@pytest.fixture
def card(seeded):
    with sdk_card() as card:
        yield card


def test_the_sdk_sets_a_blank_card_up_and_our_host_reads_the_same_keys():
    with card_in_reader(blank=True):
        with sdk_card() as card:
            assert card.alive
            assert not card.initialized
            card.init("Test", "test@example.org", PIN, PUK)

        with sdk_card() as card:
            card.verify_pin(PIN)
            card.load_seed(SEED, PIN)
            assert card.seed_source == SeedSource.EXTERNAL

            card.derive(KeyType.K1, "m/44'/0'/0'")
            assert card.get_public_key(Derivation.CURRENT_KEY) == point(K1, "m/44'/0'/0'").hex()
            r1_key = card.get_public_key(Derivation.DERIVE, KeyType.R1, "m/1'/2", compressed=False)
            assert r1_key[2:66] == point(R1, "m/1'/2")[1:].hex()
            xpub = bytes.fromhex(card.get_public_key_extended(puk=PUK))
            assert xpub[41:] == K1.DerivePath("m/44'/0'/0'").ChainCode().ToBytes() + point(K1, "m/44'/0'/0'")

            verify(ec.SECP256K1(), point(K1, "m/44'/0'/0'"), card.sign(DIGEST, pin=PIN))
            signature = card.sign(DIGEST, Derivation.DERIVE, KeyType.R1, "m/1'/2", PIN)
            verify(ec.SECP256R1(), point(R1, "m/1'/2"), signature)
            assert tuple(card.history()) == (2, DIGEST)

        [ours] = json.loads(hollowkey("export", "cryptnox", "84h/0h/1h", "--xpub", "--format", "json").stdout)
        assert ours["encoded"] == K1.DerivePath("m/84'/0'/1'").PublicKey().ToExtended()
        assert ours["emulated"]
        assert json.loads(hollowkey("card", "info", "--paths", "--format", "json").stdout)["k1_path"] == "m/44'/0'/0'"

        with sdk_card() as card:
            card.reset(PUK)
        assert "blank" in hollowkey("export", "cryptnox").stderr


def test_the_certificate_is_well_formed_and_never_the_vendors(card, monkeypatch):
    certificate = x509.load_der_x509_certificate(bytes.fromhex(authenticity.manufacturer_certificate(card.connection)))
    assert "EMULATOR" in certificate.subject.rfc4514_string()

    secret = int.from_bytes(hashlib.sha256(b"HOLLOWKEY EMULATOR TEST CA - NOT GENUINE").digest())
    for authority, origin in [(secret + 1, Origin.FAKE), (secret, Origin.ORIGINAL)]:
        key = ec.derive_private_key(authority, ec.SECP256R1()).public_key()
        monkeypatch.setattr(authenticity, "_manufacturer_public_keys", lambda key=key: [key])
        assert authenticity.origin(card.connection) == origin


@pytest.mark.parametrize("slot", [SlotIndex.EC256R1, SlotIndex.RSA])
def test_a_user_key_stands_in_for_the_pin(card, slot):
    if slot == SlotIndex.RSA:
        key = rsa.generate_private_key(65537, 2048)
        public, scheme = key.public_key().public_numbers().n.to_bytes(256), [padding.PKCS1v15(), hashes.SHA256()]
    else:
        key = ec.generate_private_key(ec.SECP256R1())
        public, scheme = uncompressed(key), [ec.ECDSA(hashes.SHA256())]
    card.user_key_add(slot, "laptop", public, PUK)

    card.user_key_challenge_response_nonce()
    assert not card.user_key_challenge_response_open(slot, key.sign(b"something else", *scheme))
    assert card.user_key_challenge_response_open(slot, key.sign(card.user_key_challenge_response_nonce(), *scheme))
    assert card.get_public_key(Derivation.DERIVE, path="m/5") == point(K1, "m/5").hex()
    assert card.user_key_signature_open(slot, DIGEST, key.sign(DIGEST, *scheme))
    verify(ec.SECP256K1(), point(K1, "m"), card.sign(DIGEST))


@pytest.mark.parametrize("slot", [SlotIndex.EC256R1, SlotIndex.RSA])
def test_a_user_key_that_our_host_stored_opens_the_card_for_both(seeded, slot, tmp_path):
    if slot == SlotIndex.RSA:
        key, scheme = rsa.generate_private_key(65537, 2048), [padding.PKCS1v15(), hashes.SHA256()]
    else:
        key, scheme = ec.generate_private_key(ec.SECP256R1()), [ec.ECDSA(hashes.SHA256())]
    file = tmp_path / "key.pem"
    file.write_bytes(key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
    assert hollowkey("card", "user-key", "add", file).returncode == 0

    with sdk_card() as card:
        assert card.user_key_challenge_response_open(slot, key.sign(card.user_key_challenge_response_nonce(), *scheme))
        card.set_pin_authentication(False, PUK)
    assert "--user-key" in hollowkey("export", "cryptnox").stderr
    assert point(K1, "m/5").hex() in hollowkey("export", "cryptnox", "5", "--user-key", file).stdout


def test_decrypt_user_data_random_and_the_pinless_path(card):
    card.verify_pin(PIN)
    ours = ec.generate_private_key(ec.SECP256R1())
    theirs = point(R1, "m/17'/910196630'/2006168372'/332516148'/580566270'")
    shared = ours.exchange(ec.ECDH(), ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), theirs))
    secret = hashlib.sha256(shared).digest()
    ciphertext = Cipher(algorithms.AES(secret[16:]), modes.CBC(secret[:16])).encryptor().update(DIGEST)
    assert card.decrypt(0, uncompressed(ours), pin=PIN) == secret
    assert card.decrypt(1, uncompressed(ours), ciphertext, PIN) == DIGEST

    card.user_data[0] = SEED * 10
    assert card.user_data[0] == SEED * 10
    assert len(card.generate_random_number(32)) == 32

    card.set_pinless_path("m/43'/60'/1581'/7", PUK)
    verify(ec.SECP256K1(), point(K1, "m/43'/60'/1581'/7"), card.sign(DIGEST, Derivation.PINLESS_PATH))


def test_a_dual_seed_is_the_hash_of_ecdh_with_a_card_that_openssl_plays():
    group = ec.derive_private_key(int.from_bytes(hashlib.sha256(b"hollowkey test group key").digest()), ec.SECP256R1())
    half, scheme = ec.generate_private_key(ec.SECP256R1()), ec.ECDSA(hashes.SHA256())
    with card_in_reader(blank=True):
        with sdk_card() as card:
            card.init("Test", "test@example.org", PIN, PUK)
        with sdk_card() as card:
            card.verify_pin(PIN)
            offer = bytes(card.dual_seed_public_key(PIN))
            group.public_key().verify(offer[65:], offer[:65], scheme)
            card.dual_seed_load(uncompressed(half) + group.sign(uncompressed(half), scheme), PIN)
        shared = half.exchange(ec.ECDH(), ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), offer[:65]))
        tree = Bip32Slip10Secp256k1.FromSeed(hashlib.sha256(shared).digest())
        assert point(tree, "m/5").hex() in hollowkey("export", "cryptnox", "5").stdout


def test_an_instruction_of_applet_2_is_refused_inside_the_channel(seeded, card):
    card.verify_pin(PIN)
    with pytest.raises(exceptions.GenericException) as refusal:
        card.sign_public()
    assert bytes(refusal.value.status) == b"\x6d\x00"
    assert "no such instruction" in seeded.exchanges()[-1]["cause"]
    assert card.get_public_key(Derivation.CURRENT_KEY) == point(K1, "m").hex()


def test_pulling_the_card_ends_the_lock_after_three_wrong_pins(seeded):
    with sdk_card() as card:
        for _ in range(3):
            with pytest.raises(exceptions.PinException):
                card.verify_pin("9999")
        refused = hollowkey("export", "cryptnox")
        assert (refused.returncode, "take the card out" in refused.stderr) == (6, True)

    seeded.remove()
    wait_for_reader(holds_card=False)
    assert hollowkey("export", "cryptnox").returncode == 3
    seeded.insert()
    wait_for_reader(holds_card=True)
    assert "Cryptnox (emulator)" in hollowkey("devices").stdout
    assert hollowkey("export", "cryptnox", "--device", "pcsc:00 00").returncode == 0


def test_two_exports_at_once_each_get_a_whole_transaction(seeded):
    command = [command_path(), "export", "cryptnox", "1h/2h/0-199h", "--xpub", "--format", "plain"]
    exports = [subprocess.Popen(command, env={"HOLLOWKEY_PIN": PIN}, stdout=subprocess.PIPE) for _ in range(2)]
    expected = [K1.DerivePath(f"m/1'/2'/{index}'").PublicKey().ToExtended() for index in range(200)]
    assert [export.communicate()[0].decode().split() for export in exports] == [expected, expected]
