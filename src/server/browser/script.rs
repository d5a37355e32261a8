//! The script that goes into every context, and the messages to and from it. `script/link.js` is their
//! other end.

use std::hash::{BuildHasher, RandomState};

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::transport::hid::Report;

const SOURCE: &str = concat!(
    include_str!("script/link.js"),
    include_str!("script/objects.js"),
    include_str!("script/hid.js"),
    include_str!("script/usb.js"),
    include_str!("script/navigator.js"),
);

/// A report in hex, with room for its JSON.
pub(super) const MAX_PAYLOAD: usize = 256;

/// The script of one attachment. Its name is its own, since a page may outlive one emulator and meet the next.
pub(super) struct Script {
    pub binding: String,
}

impl Script {
    pub fn new() -> Self {
        Self { binding: format!("__hollowkey_{:016x}", RandomState::new().hash_one(())) }
    }

    pub fn source(&self) -> String {
        let name = &self.binding;
        format!("(() => {{ 'use strict';\n{SOURCE}install('{name}');\n}})();\n//# sourceURL=hollowkey.js")
    }

    /// The expression that hands `notice` to the script.
    pub fn call(&self, notice: &Notice) -> String {
        format!("void globalThis[Symbol.for('{}')]?.({})", self.binding, json!(notice))
    }
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq, Hash)]
#[serde(rename_all = "lowercase")]
pub(super) enum Api {
    Hid,
    Usb,
}

/// Counts the times that the device has been plugged in. A page's device object belongs to one of them.
pub(super) type Plugging = u64;

/// What a context sends. Any page can forge one, so it holds no text.
#[derive(Debug, Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub(super) enum Message {
    Ask {
        id: u64,
        api: Api,
        wish: Wish,
        plugging: Option<Plugging>,
    },
    Write {
        api: Api,
        #[serde(with = "hex::serde::no_prefix")]
        report: Report,
    },
}

impl Message {
    pub fn parse(payload: &str) -> Option<Self> {
        Some(payload)
            .filter(|payload| payload.len() <= MAX_PAYLOAD)
            .and_then(|text| serde_json::from_str(text).ok())
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Wish {
    List,
    Grant,
    Forget,
    /// To open the HID interface, or to claim the WebUSB one.
    Hold,
    Release,
}

/// What a context is told. It becomes script, so it holds no text either.
#[derive(Debug, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub(super) enum Notice {
    /// No plugging is a refusal.
    Answer {
        id: u64,
        plugging: Option<Plugging>,
    },
    Report {
        api: Api,
        #[serde(with = "hex::serde::no_prefix")]
        report: Report,
    },
    Connect {
        api: Api,
        plugging: Plugging,
    },
    Disconnect {
        api: Api,
        plugging: Plugging,
    },
    Forgotten {
        api: Api,
    },
    /// Nothing will be answered any more.
    End,
}
