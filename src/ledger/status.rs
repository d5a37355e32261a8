//! The status words of the Ledger OS and of the two apps.

use crate::apdu::{Status, status_table};

const UNLOCK: &str = "enter its PIN and try again";
const OPEN_APP: &str = "open the wallet's app on the device and try again";
const REOPEN: &str = "close any other program that uses the device, reopen the app and try again";
const CLEAR_SCREEN: &str = "answer or leave what is on its screen, close other wallet programs and try again";
const REPORT: &str = "update the app; if it persists, report it with the output of --trace";
const RUN_AGAIN: &str = "run the command again and approve it if it was meant";
const OTHER_PATH: &str = "use a path that the app allows";

status_table! {
    PIN_NEEDED = 0x5303, "the device is locked", UNLOCK;
    OS_DECLINED = 0x5501, "opening the app was declined on the device", RUN_AGAIN;
    LOCKED = 0x5515, "the device is locked", UNLOCK;
    APP_NOT_STARTED = 0x650f, "the app is not open", OPEN_APP;
    APP_NOT_OPEN = 0x6511, "the app is not open", OPEN_APP;
    KEYS_LOCKED = 0x6804, "the device is locked", UNLOCK;
    NO_SUCH_APP = 0x6807, "the device has no app of that name", "install the app and try again";
    OS_MENU_OPEN = 0x6901, "the device is busy with another request, or its own menu is in front", CLEAR_SCREEN;
    SCREEN_LOCKED = 0x6b0c, "the device is locked", UNLOCK;
    UNKNOWN_COMMAND = 0x6d02, "no open app knows the command", OPEN_APP;
    NOT_SET_UP = 0x6d07, "the device has not been set up", "set it up with a PIN and a recovery phrase first";

    MALFORMED = 0x6e01, "the command's length is wrong, or no app is open", OPEN_APP;
    BAD_CLASS = 0x6e02, "the open app does not know the command's class", OPEN_APP;
    UNKNOWN_INSTRUCTION = 0x6e03, "the app does not know the instruction", REPORT;
    STILL_IN_CALL = 0x6e04, "the app was in the middle of another call", REOPEN;
    BAD_PARAMETERS = 0x6e05, "the app does not accept P1 or P2", REPORT;
    WRONG_STATE = 0x6e06, "the app did not expect the command now", REOPEN;
    BAD_DATA = 0x6e07, "the app could not read the command's data", REPORT;
    BAD_PATH = 0x6e08, "the app does not accept the path", OTHER_PATH;
    DECLINED = 0x6e09, "the request was declined on the device", RUN_AGAIN;
    DENIED = 0x6e10, "the app's policy refused the request", OTHER_PATH;
    APP_LOCKED = 0x6e11, "the device is locked", UNLOCK;
    UNSUPPORTED_ADDRESS = 0x6e12, "the app does not support the address type", "update the app";

    // Cardano 8 and many other apps use the ISO 7816 words.
    ISO_BUSY = 0x6980, "the app is busy with another request", CLEAR_SCREEN;
    ISO_DENIED = 0x6982, "the app's policy refused the request", OTHER_PATH;
    ISO_DECLINED = 0x6985, "the request was declined on the device", RUN_AGAIN;
    ISO_OUT_OF_MEMORY = 0x6a84, "the app ran out of memory", "reopen the app and try again";
    ISO_BAD_PARAMETERS = 0x6a86, "the app does not accept P1 or P2", REPORT;
    ISO_BAD_LENGTH = 0x6a87, "the app does not accept the command's length", REPORT;
    ISO_BAD_PATH = 0x6b05, "the app could not read the path", OTHER_PATH;
    ISO_BAD_ADDRESS = 0x6b06, "the app could not read the address's description", REPORT;
    ISO_UNKNOWN_INSTRUCTION = 0x6d00, "the open app does not know the instruction", OPEN_APP;
    ISO_BAD_CLASS = 0x6e00, "the open app does not know the command's class", OPEN_APP;
}
