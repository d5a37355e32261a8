use std::net::IpAddr;
use std::sync::Arc;

pub(super) type Log = dyn Fn(&str) + Send + Sync;

/// Where and how to serve. The default is loopback, on free ports, with no log.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// `None` is loopback, over both IPv4 and IPv6.
    pub listen: Option<IpAddr>,
    /// 0 picks a free port.
    pub apdu_port: u16,
    /// 0 picks a free port.
    pub api_port: u16,
    /// Other web pages that may use the REST port, such as `http://localhost:3000`, or `*`.
    pub allowed_origins: Vec<String>,
    /// Other names by which the REST port may be reached, or `*`.
    pub allowed_hosts: Vec<String>,
    /// Told of denials, resets, dropped commands and the like. The device waits while it runs.
    pub log: Option<Arc<Log>>,
    /// Also logs each exchange, in words.
    pub trace: bool,
}
