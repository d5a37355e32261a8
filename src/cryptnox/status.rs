//! The card's status words.

use crate::apdu::{Status, status_table};

const REPORT: &str = "if it persists, report it with the output of --trace";

status_table! {
    WRONG_LENGTH = 0x6700, "the command's data has the wrong length", REPORT;
    CHANNEL_FAILED = 0x6982, "the card closed the secure channel", "check the pairing key and try again";
    OUTSIDE_PINLESS_PATH = 0x6983, "the path is not under m/43'/60'/1581'", "use a path that is";
    BAD_VALUE = 0x6984, "the card does not accept a value in the command", REPORT;
    CONDITIONS_NOT_MET = 0x6985, "the card lacks a key, a channel, a verified PIN or a permission for this",
        "see its state with `hollowkey card info`";
    NOT_ALLOWED = 0x6986, "the card does not allow this", "see its state with `hollowkey card info`";
    BAD_DATA = 0x6a80, "the command's data is badly formed", REPORT;
    NO_SUCH_APPLET = 0x6a82, "the card has no such applet", "insert a Cryptnox wallet card";
    BAD_PARAMETERS = 0x6a86, "the card does not accept P1 or P2", REPORT;
    NOT_SET_UP = 0x6a88, "neither clear read nor a pinless path is set up",
        "run `hollowkey card allow clear-read`";
    OUT_OF_RANGE = 0x6b00, "P1 or P2 names something that the card lacks, such as the master key's parent", REPORT;
    UNKNOWN_INSTRUCTION = 0x6d00, "the card does not take this instruction now", REPORT;
    BAD_CLASS = 0x6e00, "the card does not know the command's class", "insert a Cryptnox wallet card";
    WRONG_OLD_PUK = 0x9840, "the old PUK is wrong", "check it and try again";
}

const WRONG_CODE: u16 = 0x63c0;

/// The answer to a wrong PIN or PUK.
pub(super) const fn wrong_code(tries_left: u8) -> Status {
    Status(WRONG_CODE | tries_left as u16)
}

/// The tries left, if `status` is the answer to a wrong PIN or PUK.
pub fn tries_left(status: Status) -> Option<u8> {
    (status.0 & 0xfff0 == WRONG_CODE).then_some(status.0 as u8 & 0xf)
}
