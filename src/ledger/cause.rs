//! What a real device keeps to itself when a command fails.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cause {
    /// The item, and the rule that it broke.
    pub text: String,
    /// The one change on the host's side that would make the request pass.
    pub remedy: Option<String>,
}

impl Cause {
    pub fn new(text: impl fmt::Display) -> Self {
        Self { text: text.to_string(), remedy: None }
    }

    pub fn remedy(self, remedy: impl fmt::Display) -> Self {
        Self { remedy: Some(remedy.to_string()), ..self }
    }

    pub fn within(self, item: impl fmt::Display) -> Self {
        Self { text: format!("{item}: {}", self.text), ..self }
    }
}

impl From<String> for Cause {
    fn from(text: String) -> Self {
        Self { text, remedy: None }
    }
}

impl From<&str> for Cause {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

/// The cause and its remedy, as one line of a log.
impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&crate::apdu::with_remedy(&self.text, self.remedy.as_deref()))
    }
}
