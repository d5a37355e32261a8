//! Refusals to load, derive, read or use a key.

use super::{Refusal, refusals};
use crate::cryptnox::status::*;

refusals! {
    HAS_KEY = NOT_ALLOWED,
        "the card already has a key",
        "first send RESET, which takes the PUK and erases that key, and then INIT";
    LOAD_P1 = BAD_PARAMETERS,
        "P1 names no way to load a key",
        "send P1 01 for a key pair, 02 for an extended key, 03 for a seed, or 04 and then 05 for a dual seed";
    LOAD_NEEDS_PIN = BAD_DATA,
        "the data is too short to end with the PIN, which is needed even after VERIFY PIN",
        "end it with the PIN, filled with zeros to 9 bytes";
    LOAD_TAKES_NO_DATA = BAD_DATA,
        "there is data beyond what the command takes",
        "send the PIN alone, or nothing once a user key's challenge is passed";
    SEED_LENGTH = BAD_DATA,
        "the seed is not 16 to 64 bytes",
        "send such a seed, and after it the PIN unless a user key's challenge is passed";
    KEY_TEMPLATE = BAD_DATA,
        "the data is not a template with a valid secp256k1 key",
        "send A1, a length, 81 20 and the private key, with P1 02 also 82 20 and the chain code, and then the \
         PIN unless a user key's challenge is passed";
    NO_HALF = CONDITIONS_NOT_MET,
        "this card has made no offer of its own",
        "first send it P1 04, and keep its offer for the other card";
    BAD_OFFER = BAD_DATA,
        "the offer is not a point signed by the virtual cards' group key",
        "send another virtual card's answer to P1 04 unchanged, and after it the PIN unless a user key's \
         challenge is passed";
    OWN_OFFER = BAD_DATA,
        "the offer is this card's own",
        "send the other card's";

    NO_KEY = CONDITIONS_NOT_MET,
        "the card has no key",
        "first give it a seed with LOAD KEY (D0) or GENERATE KEY (D4)";
    SINGLE_KEY = CONDITIONS_NOT_MET,
        "the card holds a single key, with no chain code to derive from",
        "send RESET, which takes the PUK and erases that key, then INIT, and load a seed";
    NO_R1_TREE = CONDITIONS_NOT_MET,
        "the card was given a k1 key and no seed, so it has no r1 keys",
        "send RESET, which takes the PUK and erases that key, then INIT, and load a seed";
    DERIVE_P1 = BAD_PARAMETERS,
        "P1 has a reserved start or curve",
        "send P1 00 to start from the master, 40 the parent or 80 the current key, plus 10 for r1";
    NO_PARENT = OUT_OF_RANGE,
        "the current key is the master, which has no parent",
        "start from the master, by clearing P1's bit 40";
    PATH_FORM = BAD_DATA,
        "the path is not a whole number of indices",
        "send each index as 4 bytes, big-endian, with no count before them";
    EMPTY_PATH = BAD_DATA,
        "a path from the parent or the current key cannot be empty",
        "start from the master, and send that key's whole path";
    TOO_DEEP = BAD_DATA,
        "the key would be more than 8 levels below the master",
        "use a path that ends within 8";

    EXPORT_P1 = BAD_PARAMETERS,
        "P1 names no way of reading keys",
        "send P1 00 for xpubs or 01 for clear read";
    EXPORT_FORM = BAD_DATA,
        "the data is not a byte and the PUK",
        "send 01 for on or 00 for off, and then the 12-byte PUK";
    PINLESS_FORM = BAD_DATA,
        "the data is not the PUK and a path of 3 to 8 levels",
        "send the 12-byte PUK and then such a path, or the PUK alone to clear it";
    PINLESS_ELSEWHERE = OUTSIDE_PINLESS_PATH,
        "a pinless path must start with m/43'/60'/1581'",
        "use a path that does";

    OTHER_KEY = BAD_PARAMETERS,
        "P1 names no key",
        "send P1 00 for the current key, or 01, 41 or 81 for a path from the master, the parent or the current \
         key, plus 10 for r1";
    READ_P2 = BAD_PARAMETERS,
        "P2 names no form of a key",
        "send P2 00 for its path, 01 for its point or 02 for its xpub";
    READ_NEEDS_CHANNEL = CONDITIONS_NOT_MET,
        "outside the channel, only the current key's point can be read",
        "send the command in a secure channel, after VERIFY PIN";
    CLEAR_READ_WITH_PATH = WRONG_LENGTH,
        "a read without the PIN is of the current key, and takes no path",
        "leave the path out";
    CLEAR_READ_OFF = NOT_SET_UP,
        "the card allows no read without the PIN",
        "allow clear read with SET PUB EXPORT (C5, P1 01), which takes the PUK, or read in a secure channel after \
         VERIFY PIN";
    SINGLE_KEY_NEEDS_PIN = NOT_SET_UP,
        "a card that holds a single key allows no read without the PIN",
        "send the command in a secure channel, after VERIFY PIN";
    CURRENT_NOT_PINLESS = OUTSIDE_PINLESS_PATH,
        "clear read is off, and this curve's current key is not under m/43'/60'/1581'",
        "move it there with DERIVE KEY (D1), or allow clear read with SET PUB EXPORT (C5, P1 01)";
    CURRENT_WITH_PATH = WRONG_LENGTH,
        "P1 names the current key, and the data has a path",
        "send P1 01 (k1) or 11 (r1) to derive the path, or leave it out";
    PATH_MISSING = WRONG_LENGTH,
        "P1 asks for a derivation, and there is no path",
        "send the path, or P1 00 (k1) or 10 (r1) for the current key";
    XPUB_OF_OTHER_KEY = BAD_PARAMETERS,
        "an xpub is given only of the current k1 key",
        "make a k1 key current with DERIVE KEY (D1), and then send P1 00 and no data";
    XPUB_OFF = CONDITIONS_NOT_MET,
        "xpub export is off",
        "allow it with SET PUB EXPORT (C5, P1 00), which takes the PUK";
    XPUB_TOO_SHALLOW = NOT_ALLOWED,
        "the current k1 key is less than 3 levels deep",
        "first make a deeper key current with DERIVE KEY (D1), such as m/44'/0'/0'";

    SIGN_P2 = OUT_OF_RANGE,
        "P2 names no kind of signature on this curve",
        "send P2 00 for ECDSA, 01 for EOSIO's form, or on k1 02 for BIP340";
    HASH_LENGTH = BAD_DATA,
        "the data is shorter than a hash",
        "start it with the 32 bytes to sign";
    SIGN_NEEDS_PIN = WRONG_LENGTH,
        "the data does not end with the PIN, which even after VERIFY PIN only the next granted hash may omit",
        "end it with the PIN, filled with zeros to 9 bytes";
    NO_PINLESS_PATH = NOT_SET_UP,
        "the card has no pinless path",
        "sign with P1 01, a path and the PIN, or let anyone sign with SET PINLESS PATH (C1)";
    PINLESS_WITH_DATA = WRONG_LENGTH,
        "a pinless signature takes neither a path nor the PIN",
        "send the hash alone";
    HISTORY_P1 = BAD_PARAMETERS,
        "the history has 149 entries",
        "send a P1 from 0, the newest, to 148";
    DECRYPT_P1 = BAD_PARAMETERS,
        "P1 names no kind of decryption",
        "send P1 00 for the shared secret, or 01 to decrypt";
    DECRYPT_FORM = BAD_DATA,
        "the data has the wrong length for this P1",
        "send the 9-byte PIN unless a user key's challenge is passed, a 65-byte point, and only with P1 01 whole \
         blocks of ciphertext";
    DECRYPT_POINT = BAD_DATA,
        "the sender's key is not a point on P-256",
        "send it uncompressed, in 65 bytes";
}
