use std::fmt;

/// A status word: the last two bytes of every reply.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Status(pub u16);

impl Status {
    /// Success.
    pub const OK: Self = Self(0x9000);
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04X}", self.0)
    }
}

impl fmt::Debug for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Status({self})")
    }
}

/// Turns rows of `NAME = code, "meaning", "what to do";` into constants and two look-ups.
macro_rules! status_table {
    ($($name:ident = $code:literal, $meaning:literal, $advice:expr;)*) => {
        $(#[doc = concat!("Means that ", $meaning, ".")] pub const $name: Status = Status($code);)*

        fn look_up(status: Status) -> Option<(&'static str, &'static str)> {
            match status {
                $($name => Some(($meaning, $advice)),)*
                _ => None,
            }
        }

        /// What a status word means, with its code.
        pub fn describe(status: Status) -> String {
            match look_up(status) {
                _ if status == Status::OK => format!("done ({status})"),
                Some((meaning, _)) => format!("{meaning} ({status})"),
                None => format!("the device answered with an unknown status word ({status})"),
            }
        }

        /// What a status word means and what to do about it.
        pub fn explain(status: Status) -> String {
            let advice = look_up(status).map_or("reconnect the device and try again", |row| row.1);
            format!("{}; {advice}", describe(status))
        }
    };
}
pub(crate) use status_table;

/// A device's answer to one command.
#[derive(Clone, PartialEq, Eq)]
pub struct Reply {
    /// Everything before the status word.
    pub data: Vec<u8>,
    /// The status word.
    pub status: Status,
}

impl Reply {
    /// A successful reply.
    pub fn ok(data: impl Into<Vec<u8>>) -> Self {
        Self { data: data.into(), status: Status::OK }
    }

    /// Splits the status word off. `None` if there are fewer than two bytes.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (data, status) = bytes.split_last_chunk()?;
        Some(Self { data: data.to_vec(), status: Status(u16::from_be_bytes(*status)) })
    }

    /// The data followed by the status word.
    pub fn to_bytes(&self) -> Vec<u8> {
        [&self.data[..], &self.status.0.to_be_bytes()].concat()
    }
}

impl From<Status> for Reply {
    fn from(status: Status) -> Self {
        Self { data: Vec::new(), status }
    }
}

impl fmt::Debug for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Reply({} {})", hex::encode(&self.data), self.status)
    }
}
