use std::net::SocketAddr;
use std::time::Duration;

use serde_json::{Value, json};
use ureq::Agent;

use super::advice::MAY_BE_IN_REVIEW;
use super::lock::name_of_port;
use super::tcp::{self, CONNECT_TIMEOUT, MAX_REPLY};
use crate::apdu::{Reply, Transport, TransportError};

/// The longest reply in hex, with room for its JSON.
const MAX_BODY: u64 = 2 * MAX_REPLY as u64 + 1024;

/// The REST port of Speculos or of `hollowkey emulate`.
#[derive(Debug)]
pub struct Http {
    agent: Agent,
    base: String,
    peer: SocketAddr,
    timeout: Option<Duration>,
}

impl Http {
    /// Checks that something listens at `HOST:PORT`.
    pub fn connect(address: &str) -> Result<Self, TransportError> {
        let (_, peer) = tcp::connect(address)?;
        // A device is reached directly, whatever proxy the environment names.
        let config = Agent::config_builder()
            .proxy(None)
            .max_redirects(0)
            .max_idle_connections(0)
            .timeout_connect(Some(CONNECT_TIMEOUT));
        Ok(Self { agent: config.build().into(), base: format!("http://{address}"), peer, timeout: None })
    }

    /// Gives up on a reply after `timeout`. Without one, it waits for as long as a user may take.
    pub fn with_timeout(self, timeout: Option<Duration>) -> Self {
        Self { timeout, ..self }
    }

    /// The name of this device's [`DeviceLock`](super::DeviceLock). It asks `hollowkey emulate` for
    /// its APDU port, so that hosts on the two ports of one emulator exclude each other.
    pub fn lock_name(&self) -> String {
        let request = self
            .agent
            .get(format!("{}/hollowkey/ports", self.base))
            .config()
            .timeout_global(Some(CONNECT_TIMEOUT));
        let ports = request.build().call().and_then(read_json).unwrap_or_default();
        let port = ports["apdu_port"].as_u64().and_then(|port| port.try_into().ok());
        name_of_port(SocketAddr::new(self.peer.ip(), port.unwrap_or(self.peer.port())))
    }
}

fn read_json(mut response: ureq::http::Response<ureq::Body>) -> Result<Value, ureq::Error> {
    let body = response.body_mut().with_config().limit(MAX_BODY).read_to_vec()?;
    Ok(serde_json::from_slice(&body).unwrap_or_default())
}

impl Transport for Http {
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError> {
        let request = self.agent.post(format!("{}/apdu", self.base)).content_type("application/json");
        // No tick limit: the server would otherwise stop waiting for the user after five minutes.
        let body = json!({ "data": hex::encode(command), "tick_timeout": 0 }).to_string();
        let response =
            request.config().timeout_global(self.timeout).build().send(body).and_then(read_json).map_err(
                |error| match error {
                    ureq::Error::Timeout(_) => TransportError::NoReply(MAY_BE_IN_REVIEW.into()),
                    ureq::Error::StatusCode(403) => TransportError::PermissionDenied(
                        "the emulator refuses this host name; start it with --allow-host".into(),
                    ),
                    ureq::Error::StatusCode(code) => TransportError::Garbled(format!(
                        "HTTP status {code}; check that this is a device's REST port"
                    )),
                    other => TransportError::Disconnected(format!(
                        "{other}; check that the device is running and that this is its REST port"
                    )),
                },
            )?;
        let reply =
            response["data"].as_str().and_then(|digits| Reply::from_bytes(&hex::decode(digits).ok()?));
        reply.ok_or_else(|| {
            TransportError::Garbled(
                "it is not JSON with hex `data`; check that this is a device's REST port".into(),
            )
        })
    }
}
