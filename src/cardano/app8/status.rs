//! App 8's status words. Shared code refuses with a general kind of word, which is put into this app's
//! own at the end, unless a parser has given a closer one first.

use crate::apdu::Status;
use crate::cardano::common::transaction::plan::Section;
use crate::ledger::{Stop, status};

/// Turns rows of `NAME = word, "meaning";` into constants and their look-up.
macro_rules! words {
    ($($name:ident = $word:literal, $meaning:literal;)*) => {
        $(pub const $name: Status = Status($word);)*

        pub fn meaning(status: Status) -> Option<&'static str> {
            match status {
                $($name => Some($meaning),)*
                _ => body_field_meaning(status),
            }
        }
    };
}

words! {
    BODY_SIZE = 0x6b00, "the body's size is over the limit, or not as declared";
    START = 0x6b02, "the start of the transaction is malformed";
    KES_KEY = 0x6b10, "the app could not read the KES key";
    KES_PERIOD = 0x6b11, "the app could not read the KES period";
    ISSUE_COUNTER = 0x6b12, "the app could not read the issue counter";
    POOL_PATH = 0x6b13, "the app could not read the pool's path";
    AFTER_OPCERT = 0x6b14, "bytes follow the operational certificate";
    NETWORK_ID = 0x6b37, "the network id is missing or above 15";
    MAGIC = 0x6b38, "the protocol magic is not the network's";
    FLAG = 0x6b39, "a flag of the start is missing, or neither 01 nor 02";
    AFTER_BODY = 0x6b3a, "bytes follow the body's last field";
    ORDER = 0x6b3b, "the keys of a map in the body do not ascend";
    MODE = 0x6b3c, "the signing mode is missing or unknown";
    AUTOMATIC_MODE = 0x6b3d, "the app could not choose a signing mode";
    SCRIPT_KEY = 0x6b41, "the app could not read the script's key";
    SCRIPT_TYPE = 0x6b42, "the script's type is missing or unknown";
    SCRIPT_SHAPE = 0x6b43, "the script has too many nodes, or too few";
    SCRIPT_SLOT = 0x6b44, "the app could not read the script's slot";
    SCRIPT_DEPTH = 0x6b45, "the script nests too deep";
    SCRIPT_COUNT = 0x6b46, "the script requires more scripts than it has";
    SCRIPT_HASH_FORM = 0x6b47, "the form of the script's hash is unknown";
    REGISTRATION = 0x6b50, "the app could not read the vote key's registration";
    VOTE_PLAN = 0x6b51, "the vote ends within its plan's id";
    VOTE_PROPOSAL = 0x6b52, "the vote ends before its proposal's index";
    VOTE_PAYLOAD = 0x6b53, "the vote ends before its payload's tag";
    VOTE_LENGTH = 0x6b54, "the vote's length is missing";
    MESSAGE_LENGTH = 0x6b60, "the message's length is missing";
    MESSAGE_PATH = 0x6b61, "the app could not read the signing path";
    MESSAGE_HASHED = 0x6b62, "the app could not read whether the message is hashed";
    MESSAGE_ASCII = 0x6b63, "the app could not read whether the message is ASCII";
    NO_ADDRESS_FIELD = 0x6b64, "the kind of address field is missing";
    MESSAGE_ADDRESS = 0x6b65, "the app could not read the address field";
    NO_CHUNK_SIZE = 0x6b66, "the chunk's size is missing";
    SHORT_CHUNK = 0x6b67, "the chunk is shorter than its size";
    CHUNK_SIZE = 0x6b68, "the chunk does not have the size that is due";
    NOT_ASCII = 0x6b69, "the message is not clean text";
    ADDRESS_FIELD = 0x6b6a, "the kind of address field is unknown";
    CONFIRMATION_DATA = 0x6b6b, "the confirmation has data";
}

/// For a field of the body that cannot be read: `6B20` plus the field's key.
pub fn of_body_field(section: Section) -> Status {
    Status(0x6b20 + section.body_key().unwrap_or_default() as u16)
}

fn body_field_meaning(status: Status) -> Option<&'static str> {
    const MEANING: &str = "the app could not read the body's field whose key is this word less 6B20";
    Section::ALL.iter().any(|&section| of_body_field(section) == status).then_some(MEANING)
}

pub trait OrStatus {
    /// Gives bad data this word. Any other failure, and one that has its word already, stays as it is.
    fn or_status(self, status: Status) -> Self;
}

impl<T> OrStatus for Result<T, Stop> {
    fn or_status(self, status: Status) -> Self {
        self.map_err(|stop| match stop {
            Stop::Refused(status::BAD_DATA, _) => stop.with_status(status),
            _ => stop,
        })
    }
}

pub fn in_own_words(stop: Stop) -> Stop {
    let Stop::Refused(general, _) = stop else { return stop };
    stop.with_status(match general {
        status::BAD_PARAMETERS => status::ISO_BAD_PARAMETERS,
        status::WRONG_STATE => status::ISO_BUSY,
        status::BAD_DATA => status::ISO_BAD_LENGTH,
        status::DENIED => status::ISO_DENIED,
        own => own,
    })
}
