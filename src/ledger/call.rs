//! A call as its user saw it, from its first command to its last.

use std::fmt;

use serde::{Serialize, Serializer};

use super::review::{Answer, Review};
use super::screen::Screen;
use crate::apdu::{printable, with_remedy};

/// Far more than anyone would read. It keeps memory flat through the largest transaction.
const MAX_SCREENS: usize = 5000;
const MAX_QUESTIONS_NAMED: usize = 20;

/// The commands of one transaction, message or export, with every screen that they showed.
///
/// A single command that succeeds in silence, such as the version request, is not a call.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Call {
    /// The screens in order, with their full texts, up to the first 5,000.
    pub screens: Vec<Shown>,
    /// How many more screens there were.
    #[serde(skip_serializing_if = "is_zero")]
    pub omitted: u64,
    /// `None` while the call is open.
    pub end: Option<CallEnd>,
    /// Why it did not complete.
    pub cause: Option<String>,
    /// The change on the host's side that would make it pass, where there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remedy: Option<String>,
    /// What happened instead, if its answer was to decline it and it was not declined.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unmet_answer: Option<String>,
    /// The bytes that the device has hashed for a Cardano transaction: its body, in the device's own
    /// CBOR. `None` for other calls, and beyond [`MAX_HASHED`](Self::MAX_HASHED) bytes.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "as_hex")]
    pub hashed: Option<Vec<u8>>,
    /// How many bytes were hashed, if they were too many to keep. Otherwise 0.
    #[serde(skip_serializing_if = "is_zero")]
    pub hashed_omitted: u64,
}

fn as_hex<S: Serializer>(bytes: &Option<Vec<u8>>, serializer: S) -> Result<S::Ok, S::Error> {
    bytes.as_ref().map(hex::encode).serialize(serializer)
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

/// One screen of a [`Call`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Shown {
    /// The first line.
    pub title: String,
    /// The rest, unwrapped.
    pub body: String,
    /// Whether the user could decline here.
    pub question: bool,
}

/// How a [`Call`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CallEnd {
    /// Its last reply was given.
    Completed,
    /// The user said no.
    Declined,
    /// The app answered with an error.
    Refused,
    /// A real device would have rebooted.
    Reset,
    /// Something outside the app cut it short, such as the cable or an injected fault.
    Interrupted,
}

/// What the user does throughout a [`Call`]. Each of these reads and passes the plain screens.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CallAnswer {
    /// Approves every question.
    Approve,
    /// Declines the first question.
    Reject,
    /// Declines the first question with this title, and approves those before it. Since many are
    /// titled `Confirm`, the body may follow after a space: `Confirm transaction?`.
    RejectAt(String),
}

impl CallAnswer {
    pub(super) fn to(&self, review: &Review) -> Answer {
        let is_called = |Screen { title, body }: &Screen, name: &str| {
            name == title || name.strip_prefix(title).and_then(|rest| rest.strip_prefix(' ')) == Some(body)
        };
        match (self, review.asks()) {
            (Self::Reject, _) => Answer::Reject,
            (Self::RejectAt(name), Some(question)) if is_called(question, name) => Answer::Reject,
            _ => Answer::Approve,
        }
    }

    /// An approval is met by any end, since it only says what to do if asked.
    pub(super) fn unmet_by(&self, call: &Call) -> Option<String> {
        let question = match self {
            _ if call.end == Some(CallEnd::Declined) => return None,
            Self::Approve => return None,
            Self::Reject => "no question",
            Self::RejectAt(_) => "no such question",
        };
        let (asked, state) = (call.questions(), call.state());
        Some(format!(
            "the answer was to {self}, but {question} followed it. The call asked {asked}, and {state}"
        ))
    }
}

/// What the user is to do, as in "decline `Confirm transaction?`".
impl fmt::Display for CallAnswer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Approve => f.write_str("approve"),
            Self::Reject => f.write_str("decline"),
            Self::RejectAt(name) => write!(f, "decline `{}`", printable(name.as_bytes())),
        }
    }
}

impl Call {
    /// The most bytes kept in [`hashed`](Self::hashed): 16 times the largest transaction that Cardano takes.
    pub const MAX_HASHED: usize = 256 * 1024;

    /// The body of the first screen with this title.
    pub fn body_of(&self, title: &str) -> Option<&str> {
        self.screens.iter().find(|screen| screen.title == title).map(|screen| screen.body.as_str())
    }

    /// Its end and cause, to follow "the call".
    pub(crate) fn state(&self) -> String {
        let end = match self.end {
            None => "is still open",
            Some(CallEnd::Completed) => "completed",
            Some(CallEnd::Declined) => "was declined",
            Some(CallEnd::Refused) => "was refused",
            Some(CallEnd::Reset) => "reset the device",
            Some(CallEnd::Interrupted) => "was interrupted",
        };
        match &self.cause {
            Some(cause) => format!("{end}: {}", with_remedy(cause, self.remedy.as_deref())),
            None => end.into(),
        }
    }

    /// Each as [`CallAnswer::RejectAt`] would name it.
    fn questions(&self) -> String {
        let mut names = Vec::new();
        for Shown { title, body, .. } in self.screens.iter().filter(|screen| screen.question) {
            let name = format!("`{}`", printable(format!("{title} {body}").trim_end().as_bytes()));
            if names.len() == MAX_QUESTIONS_NAMED {
                return names.join(", ") + " and more";
            }
            if !names.contains(&name) {
                names.push(name);
            }
        }
        if names.is_empty() { "nothing".into() } else { names.join(", ") }
    }

    pub(super) fn add_hashed(&mut self, bytes: &[u8]) {
        let kept = self.hashed.as_ref().map_or(0, Vec::len);
        if self.hashed_omitted == 0 && kept + bytes.len() <= Self::MAX_HASHED {
            self.hashed.get_or_insert_default().extend_from_slice(bytes);
        } else {
            self.hashed = None;
            self.hashed_omitted += (kept + bytes.len()) as u64;
        }
    }

    pub(super) fn add(&mut self, review: &Review) {
        for (position, Screen { title, body }) in review.screens().iter().enumerate() {
            if self.screens.len() == MAX_SCREENS {
                self.omitted += 1;
            } else {
                let question = review.is_question(position);
                self.screens.push(Shown { title: title.clone(), body: body.clone(), question });
            }
        }
    }
}
