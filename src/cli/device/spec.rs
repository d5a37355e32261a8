//! The value of `--device`.

use std::fmt;
use std::str::FromStr;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeviceSpec {
    Usb(Option<String>),
    Pcsc(Option<String>),
    Tcp(String),
    Http(String),
    Emulator,
}

impl DeviceSpec {
    pub fn is_emulated(&self) -> bool {
        !matches!(self, Self::Usb(_) | Self::Pcsc(_))
    }
}

impl FromStr for DeviceSpec {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        let (scheme, detail) =
            text.split_once(':').map_or((text, None), |(scheme, detail)| (scheme, Some(detail)));
        let address = detail
            .and_then(|detail| detail.strip_prefix("//"))
            .and_then(|address| host_and_port(address.trim_end_matches('/')).ok());
        let name = detail.filter(|detail| !detail.is_empty()).map(String::from);
        match (scheme.to_lowercase().as_str(), address) {
            ("usb", _) => Ok(Self::Usb(name)),
            ("pcsc", _) => Ok(Self::Pcsc(name)),
            ("tcp", Some(address)) => Ok(Self::Tcp(address)),
            ("http", Some(address)) => Ok(Self::Http(address)),
            ("emulator", _) if detail.is_none() => Ok(Self::Emulator),
            _ => Err("write usb[:PATH], pcsc[:READER], tcp://HOST:PORT, http://HOST:PORT or emulator"),
        }
    }
}

pub fn host_and_port(text: &str) -> Result<String, &'static str> {
    let is_host = |host: &str| {
        !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || ".-_[]:%".contains(c))
    };
    let valid =
        text.rsplit_once(':').is_some_and(|(host, port)| is_host(host) && port.parse::<u16>().is_ok());
    valid.then(|| text.into()).ok_or("write HOST:PORT")
}

impl fmt::Display for DeviceSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Usb(None) => write!(f, "usb"),
            Self::Usb(Some(path)) => write!(f, "usb:{path}"),
            Self::Pcsc(None) => write!(f, "pcsc"),
            Self::Pcsc(Some(reader)) => write!(f, "pcsc:{reader}"),
            Self::Tcp(address) => write!(f, "tcp://{address}"),
            Self::Http(address) => write!(f, "http://{address}"),
            Self::Emulator => write!(f, "emulator"),
        }
    }
}
