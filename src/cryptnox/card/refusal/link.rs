//! Refusals of framing, selection, INIT and the secure channel.

use super::{Refusal, refusals};
use crate::cryptnox::status::*;

refusals! {
    MALFORMED = WRONG_LENGTH,
        "the bytes are not a header, an Lc and that much data",
        "make Lc the data's length, as one byte or as 00 and two bytes";
    OTHER_APPLET = NO_SUCH_APPLET,
        "SELECT does not name the wallet applet",
        "send P1 04 and the AID A0000010000112";
    OTHER_CLASS = BAD_CLASS,
        "every command but SELECT has the class 80",
        "send CLA 80";
    NOT_SELECTED = UNKNOWN_INSTRUCTION,
        "no applet has been selected since the card was powered",
        "send SELECT first";
    OTHER_INSTRUCTION = UNKNOWN_INSTRUCTION,
        "applet 1.6.1 has no such instruction",
        "leave the command out when SELECT gives this version";
    NONCE_LENGTH = BAD_VALUE,
        "the data is not an 8-byte nonce",
        "send 8 random bytes";
    STALE_SESSION_KEY = CHANNEL_FAILED,
        "the host has not read the card's session key since SELECT, INIT or RESET replaced it",
        "send GET CARD CERTIFICATE (F8), and start again with the key in its answer";

    NOT_INITIALIZED = CONDITIONS_NOT_MET,
        "the card is blank",
        "send INIT first";
    INITIALIZED = UNKNOWN_INSTRUCTION,
        "the card is already initialised",
        "first send RESET, which takes the PUK and erases the card's key";
    INIT_FORM = BAD_DATA,
        "the data does not start with a point and an IV",
        "send 41, an uncompressed P-256 point, a 16-byte IV and the ciphertext";
    INIT_PADDING = BAD_VALUE,
        "the payload does not decrypt to padded data",
        "pad it with 80 and zeros, and use AES-256-CBC under the unhashed X of ECDH with the latest session key";
    INIT_PAYLOAD = BAD_DATA,
        "a field of the payload is missing, too long or badly formed",
        "send a name of up to 20 bytes and an email address of up to 60, each after its length, then 4 to 9 \
         digits filled with zeros to 9 bytes, a 12-byte PUK and a 32-byte pairing key";

    PAIRING_SLOT = BAD_PARAMETERS,
        "P1 names no pairing key",
        "send P1 00 for the stored key, or FF for the one made from the PUK";
    OPEN_POINT = BAD_DATA,
        "the data is not a point on P-256",
        "send a fresh public key, uncompressed, in 65 bytes";
    OTHER_KEYS = CHANNEL_FAILED,
        "the channel's first MAC is wrong, so the host has another pairing key or computes it another way",
        "open a channel with the card's pairing key and latest session key, and use plain CBC-MAC, not CMAC";
    PROOF_LENGTH = CHANNEL_FAILED,
        "MUTUALLY AUTHENTICATE does not carry 32 bytes",
        "open a new channel, and wrap 32 random bytes";
    PROOF_NOT_DUE = CONDITIONS_NOT_MET,
        "the command before this one was not an OPEN SECURE CHANNEL that succeeded",
        "open a new channel, and send MUTUALLY AUTHENTICATE as the very next command";
    PROOF_SKIPPED = CONDITIONS_NOT_MET,
        "MUTUALLY AUTHENTICATE did not follow OPEN SECURE CHANNEL, so the channel was dropped",
        "open a new channel, and send MUTUALLY AUTHENTICATE as the very next command";
    NO_CHANNEL = CONDITIONS_NOT_MET,
        "no secure channel is open (SELECT, a loss of power and a 6982 each close it)",
        "send OPEN SECURE CHANNEL and MUTUALLY AUTHENTICATE, and wrap the command";
    NOT_WRAPPED = CHANNEL_FAILED,
        "the data is not a MAC and whole blocks of ciphertext",
        "open a new channel, and wrap the command, even if it has no data";
    BAD_MAC = CHANNEL_FAILED,
        "the command's MAC is wrong",
        "open a new channel, and take the MAC with its keys over the header, Lc as it is sent, and the ciphertext";
    BAD_PADDING = CHANNEL_FAILED,
        "the MAC is right but the padding is not, as happens when the IV is out of step",
        "open a new channel, pad with 80 and zeros, and take each IV from the last reply's MAC, even a refusal's";
    LONG_ANSWER = WRONG_LENGTH,
        "the answer would be over 256 bytes, and the command has a short Lc",
        "send Lc as 00 and two bytes, and take the MAC over that form";
}
