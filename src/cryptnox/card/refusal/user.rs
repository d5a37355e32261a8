//! Refusals over user keys, user data and random numbers.

use super::{Refusal, refusals};
use crate::apdu::Status;
use crate::cryptnox::status::*;

refusals! {
    OTHER_SLOT = BAD_DATA,
        "the data does not start with a slot that the virtual card has",
        "start it with 01 for a P-256 key or 02 for an RSA key";
    NO_FIDO = CONDITIONS_NOT_MET,
        "the FIDO slot is not emulated",
        "use a P-256 key in slot 1, or an RSA key in slot 2";
    ADD_FORM = WRONG_LENGTH,
        "the data has the wrong length for this slot",
        "send the slot, a 64-byte label, a 65-byte point (slot 1) or 256-byte modulus (slot 2), and the PUK";
    BAD_USER_KEY = BAD_VALUE,
        "the key is not valid for this slot",
        "send an uncompressed P-256 point for slot 1, or a big-endian 2048-bit modulus for slot 2";
    SLOT_FULL = NOT_ALLOWED,
        "the slot already holds a key",
        "first empty it with DELETE USER KEY (D7)";
    SLOT_EMPTY = NOT_ALLOWED,
        "the slot holds no key",
        "name one that does, as SELECT's answer lists them";
    DELETE_FORM = WRONG_LENGTH,
        "the data is not a slot and the PUK",
        "send the slot's number, and then the 12-byte PUK";

    CHECK_P1 = BAD_PARAMETERS,
        "P1 names no check of a user key",
        "send P1 01 to get a challenge, 02 to answer it, 00 to grant a hash or 10 to grant several";
    NO_CHALLENGE = CONDITIONS_NOT_MET,
        "no challenge is pending, and each takes one answer",
        "get a new one with P1 01, and sign that";
    NO_SIGNER = Status::OK,
        "the slot holds no key to check the signature with",
        "store the key with ADD USER KEY (D5), and start the check again";
    BAD_SIGNATURE = Status::OK,
        "the signature does not verify under the slot's key",
        "start the check again, and sign the challenge, or the data between the slot and the signature, with that \
         key: SHA-256 with DER ECDSA or PKCS#1 v1.5";
    GRANT_COUNT = BAD_DATA,
        "no count of 1 to 4 follows the slot",
        "send the slot, the count, that many hashes and the signature";
    GRANT_FORM = WRONG_LENGTH,
        "the data ends before its hashes do",
        "send 32 bytes for each hash, and then the signature";

    READ_WHAT = OUT_OF_RANGE,
        "P1 and P2 name nothing to read",
        "send 00 00 for the card's details, a slot and 00 for a user key, or 00 and 1 to 3 for a page";
    WRITE_WHAT = BAD_PARAMETERS,
        "P1 and P2 name nothing to write",
        "send 00 and 0 to 2 for a page, or P1 01 for the custom bytes";
    EARLIER_PAGE = CONDITIONS_NOT_MET,
        "an earlier page is not full",
        "first write 1200 bytes to each earlier page";
    PAGE_LENGTH = WRONG_LENGTH,
        "a page holds at most 1200 bytes",
        "write the rest to the next page";
    CUSTOM_LENGTH = WRONG_LENGTH,
        "the custom bytes are exactly 16",
        "send 16 bytes";
    RANDOM_SIZE = BAD_PARAMETERS,
        "P1 is not a size that the card gives",
        "ask for 16 to 64 bytes, in steps of 4";
}
