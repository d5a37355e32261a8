//! A debugger's address. One that exists is on loopback, and no name in it is ever looked up.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use axum::http::Uri;

use super::error::AttachError;
use crate::keys::text::quoted;

pub(super) const VERSION_PATH: &str = "/json/version";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scheme {
    Http,
    WebSocket,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Address {
    pub scheme: Scheme,
    pub socket: SocketAddr,
    /// `localhost` is two addresses, of which a browser listens on one.
    pub fallback: Option<SocketAddr>,
    pub path: String,
}

impl Address {
    /// What a user gave. Short of a WebSocket's whole address, it stands for the page that names one.
    pub fn given(text: &str) -> Result<Self, AttachError> {
        let address = Self::parse(text.trim(), "the address")?;
        match (address.scheme, address.path.as_str()) {
            (_, "/") | (Scheme::Http, VERSION_PATH) => {
                Ok(Self { scheme: Scheme::Http, path: VERSION_PATH.into(), ..address })
            }
            (Scheme::Http, _) => Err(AttachError::Malformed("has a path, which only a ws:// address takes")),
            (_, path) if path.starts_with("/devtools/page/") => {
                Err(AttachError::Malformed("is that of one page, not of the browser"))
            }
            _ => Ok(address),
        }
    }

    /// Where the server at this address points, by a path or a whole address.
    pub fn follow(&self, text: &str, named_by: &'static str) -> Result<Self, AttachError> {
        let whole = match text.strip_prefix("//") {
            Some(rest) => rest,
            None if text.starts_with('/') => return Ok(Self { path: text.into(), ..self.clone() }),
            None => text,
        };
        Self::parse(whole, named_by).map_err(|error| match error {
            AttachError::Malformed(fault) => {
                AttachError::no_browser(format!("{named_by} gives an address that {fault}"))
            }
            other => other,
        })
    }

    fn parse(text: &str, named_by: &'static str) -> Result<Self, AttachError> {
        let url = if text.contains("://") { text.into() } else { format!("http://{text}") };
        let url: Uri = url.parse().map_err(|_| AttachError::Malformed("is not a URL"))?;
        let host = url.host().unwrap_or_default();
        let (ip, fallback): (IpAddr, _) = match host.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(ip) if ip.is_loopback() => (ip, None),
            _ if host.eq_ignore_ascii_case("localhost") => {
                (Ipv4Addr::LOCALHOST.into(), Some(Ipv6Addr::LOCALHOST))
            }
            _ if host.bytes().all(|byte| byte.is_ascii_digit()) => {
                return Err(AttachError::Malformed("has no host"));
            }
            _ => return Err(AttachError::NotLoopback { named_by, host: quoted(host) }),
        };
        if url.authority().is_some_and(|authority| authority.as_str().contains('@')) {
            return Err(AttachError::Malformed("has a user name"));
        }
        let scheme = match url.scheme_str().unwrap_or_default().to_ascii_lowercase().as_str() {
            "http" => Scheme::Http,
            "ws" => Scheme::WebSocket,
            _ => return Err(AttachError::Malformed("starts with neither http:// nor ws://")),
        };
        let port = url.port_u16().filter(|&port| port != 0);
        let port = port.ok_or(AttachError::Malformed("has no port from 1 to 65535"))?;
        let query = url.query().map(|query| format!("?{query}")).unwrap_or_default();
        Ok(Self {
            scheme,
            socket: (ip, port).into(),
            fallback: fallback.map(|ip| (ip, port).into()),
            path: format!("{}{query}", url.path()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_port_leads_to_its_version_page() {
        for text in
            ["localhost:9", " HTTP://LocalHost:9/\n", "ws://localhost:9", "http://localhost:9/json/version"]
        {
            let Address { scheme, socket, fallback, path } = Address::given(text).unwrap();
            assert_eq!((scheme, path.as_str()), (Scheme::Http, VERSION_PATH));
            assert_eq!(format!("{socket} {}", fallback.unwrap()), "127.0.0.1:9 [::1]:9");
        }
        assert_eq!(Address::given("[::1]:9").unwrap().socket.to_string(), "[::1]:9");
    }

    /// Only parsed, so none of these is contacted.
    #[test]
    fn what_only_looks_like_loopback_is_refused() {
        for host in
            ["localhost.invalid", "127.0.0.1.invalid", "localhost@a.invalid", "192.0.2.1", "[2001:db8::1]"]
        {
            let refusal = Address::given(&format!("http://{host}:9"));
            assert!(matches!(refusal, Err(AttachError::NotLoopback { .. })), "{host}: {refusal:?}");
        }
    }
}
