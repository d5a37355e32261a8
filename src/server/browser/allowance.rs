//! How much one context may send, and cause to be logged.

use std::time::{Duration, Instant};

use super::script::{MAX_PAYLOAD, Message};

/// The script keeps to half of this, so only a page that calls the binding itself can pass it.
const MESSAGES_A_SECOND: u32 = 10_000;
const COMPLAINTS: u32 = 10;

pub(super) struct Allowance {
    second_began: Instant,
    messages: u32,
    complaints: u32,
}

impl Allowance {
    pub fn new(now: Instant) -> Self {
        Self { second_began: now, messages: 0, complaints: 0 }
    }

    /// The message in `payload`, or else why it is dropped.
    pub fn admit(&mut self, payload: &str, now: Instant) -> Result<Message, String> {
        if now.duration_since(self.second_began) >= Duration::from_secs(1) {
            (self.second_began, self.messages) = (now, 0);
        }
        self.messages = self.messages.saturating_add(1);
        if self.messages > MESSAGES_A_SECOND {
            return Err(format!("it sent over {MESSAGES_A_SECOND} messages in a second"));
        }
        Message::parse(payload).ok_or_else(|| format!("it is malformed, or over {MAX_PAYLOAD} bytes"))
    }

    /// The line to log about something dropped, until this context has had its share of them.
    pub fn complain(&mut self, cause: &str) -> Option<String> {
        self.complaints = self.complaints.saturating_add(1);
        let last = if self.complaints == COMPLAINTS { "; no more will be said of this page" } else { "" };
        (self.complaints <= COMPLAINTS).then(|| format!("dropped what a page sent: {cause}{last}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_is_cut_until_the_next_second() {
        const LIST: &str = r#"{"type":"ask","id":1,"api":"hid","wish":"list"}"#;
        let now = Instant::now();
        let mut allowance = Allowance::new(now);
        assert_eq!((0..10_050).filter(|_| allowance.admit(LIST, now).is_ok()).count(), 10_000);
        assert!(allowance.admit(LIST, now + Duration::from_millis(999)).unwrap_err().contains("in a second"));
        assert!(allowance.admit(LIST, now + Duration::from_secs(1)).is_ok());
    }
}
