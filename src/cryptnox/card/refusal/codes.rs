//! Refusals over the PIN and the PUK.

use super::{Refusal, refusals};
use crate::cryptnox::status::*;

refusals! {
    NOT_AUTHENTICATED = CONDITIONS_NOT_MET,
        "the PIN is not verified (a new channel, a wrong PIN and a grant of hashes each undo that)",
        "send VERIFY PIN first";
    NEEDS_USER_KEY = CONDITIONS_NOT_MET,
        "the PIN is disabled, and no user key's challenge is passed",
        "pass one with CHECK USER KEY (D6), or allow the PIN with SET PIN AUTH (C3) and verify it";
    PIN_DISABLED = NOT_ALLOWED,
        "the PIN is disabled",
        "allow the PIN with SET PIN AUTH (C3), which takes the PUK, and then give it";
    PIN_BLOCKED = wrong_code(0),
        "the PIN is blocked",
        "set a new PIN with UNBLOCK PIN (22), which takes the PUK, and then give that one";
    PIN_PAUSED = wrong_code(0),
        "after three wrong PINs the card checks no more until it has lost power, so this cost no try",
        "take the card out and put it back, open a new channel, and give the right PIN";
    WRONG_PIN = wrong_code(0),
        "the PIN is wrong",
        "give the right PIN";
    MALFORMED_PIN = wrong_code(0),
        "the bytes in the PIN's place are not digits filled with zeros, and count as a wrong PIN",
        "give the PIN as ASCII digits, filled with zeros to 9 bytes";
    PIN_SIZE = WRONG_LENGTH,
        "the data is not 4 to 9 bytes",
        "give the PIN as ASCII digits, filled with zeros to 9 bytes";
    PUK_PAUSED = wrong_code(0),
        "after twelve wrong PUKs the card checks no more until it has lost power",
        "take the card out and put it back, open a new channel, and give the right PUK";
    WRONG_PUK = wrong_code(0),
        "the PUK is wrong",
        "give the right PUK";

    CHANGE_P1 = wrong_code(0),
        "P1 names neither the PIN nor the PUK, which also undoes a verified PIN",
        "send P1 00 with the new PIN and the PUK, or 01 with the new PUK and the old";
    NEW_PIN_FORM = BAD_DATA,
        "the data is not a new PIN, alone or with the PUK",
        "send 4 to 9 digits filled with zeros to 9 bytes, and then the 12-byte PUK";
    NEEDS_PUK = CONDITIONS_NOT_MET,
        "the old PIN is not verified or is disabled, and no PUK follows the new one",
        "add the PUK after the new PIN";
    NEW_PUK_FORM = BAD_DATA,
        "the data is not two PUKs of 12 bytes",
        "send the new PUK, and then the old one";
    OLD_PUK = WRONG_OLD_PUK,
        "the last 12 bytes are not the card's PUK",
        "send the new PUK, and then the old one";
    NOT_BLOCKED = CONDITIONS_NOT_MET,
        "the PIN is not blocked",
        "replace it with CHANGE PIN (21), giving the new PIN and then the PUK";
    UNBLOCK_FORM = BAD_DATA,
        "the data is not the PUK and a new PIN",
        "send the 12-byte PUK, and then 4 to 9 digits filled with zeros to 9 bytes";
    PAIRING_KEY_P1 = BAD_PARAMETERS,
        "only the pairing key in slot 0 can be changed",
        "send P1 00";
    PAIRING_KEY_FORM = WRONG_LENGTH,
        "the data is not a pairing key and the PUK",
        "send the 32-byte key, and then the 12-byte PUK";
    PIN_AUTH_FORM = BAD_DATA,
        "the data is not a byte and the PUK",
        "send 00 to allow the PIN or 01 to disable it, and then the 12-byte PUK";
    ONLY_WAY_IN = NOT_ALLOWED,
        "the card has no user key to stand in for the PIN",
        "first store one with ADD USER KEY (D5)";
    RESET_FORM = BAD_DATA,
        "the data is not 12 bytes",
        "send the PUK alone";
}
