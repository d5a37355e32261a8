//! From an address to an open WebSocket.

use std::net::SocketAddr;

use axum::http::{Response, header};
use serde_json::Value;
use tokio::net::TcpStream;
use tokio_tungstenite::tungstenite;
use ureq::Agent;

use super::address::{Address, Scheme, VERSION_PATH};
use super::error::{AttachError, PATIENCE};

/// The version page and the WebSocket, with room for redirects.
const MAX_HOPS: usize = 6;
const MAX_VERSION_PAGE: u64 = 64 * 1024;

enum Hop {
    Arrived(TcpStream),
    Onward(Address),
}

/// Gives the stream just after the handshake. A browser says nothing until it is asked.
pub(super) async fn connect(mut address: Address) -> Result<TcpStream, AttachError> {
    for _ in 0..MAX_HOPS {
        let mut hop = visit(&address, address.socket).await;
        if let (Err(AttachError::Unreachable(..)), Some(fallback)) = (&hop, address.fallback) {
            match visit(&address, fallback).await {
                Err(AttachError::Unreachable(..)) => {}
                other => hop = other,
            }
        }
        match hop? {
            Hop::Arrived(stream) => return Ok(stream),
            Hop::Onward(next) => address = next,
        }
    }
    Err(AttachError::no_browser("it keeps redirecting"))
}

async fn visit(address: &Address, socket: SocketAddr) -> Result<Hop, AttachError> {
    match address.scheme {
        Scheme::WebSocket => shake_hands(address, socket).await,
        Scheme::Http => {
            let address = address.clone();
            let reading = tokio::task::spawn_blocking(move || read_version_page(&address, socket));
            reading.await.map_err(AttachError::no_browser)?.map(Hop::Onward)
        }
    }
}

fn read_version_page(address: &Address, socket: SocketAddr) -> Result<Address, AttachError> {
    let failed = |error| match error {
        ureq::Error::Timeout(_) => AttachError::Silent,
        ureq::Error::Io(error) if is_unreachable(&error) => AttachError::Unreachable(socket, error),
        other => AttachError::no_browser(format!("{VERSION_PATH} failed with `{other}`")),
    };
    // Neither a proxy nor a redirect may lead anywhere that has not been checked.
    let config = Agent::config_builder().proxy(None).max_redirects(0).http_status_as_error(false);
    let agent = Agent::from(config.timeout_global(Some(PATIENCE)).build());
    let mut response = agent.get(format!("http://{socket}{}", address.path)).call().map_err(failed)?;
    if !response.status().is_success() {
        return redirect(address, &response);
    }
    let page = response.body_mut().with_config().limit(MAX_VERSION_PAGE).read_to_vec().map_err(failed)?;
    match serde_json::from_slice::<Value>(&page).unwrap_or_default()["webSocketDebuggerUrl"].as_str() {
        Some(url) => Ok(Address { scheme: Scheme::WebSocket, ..address.follow(url, VERSION_PATH)? }),
        None => Err(AttachError::no_browser(format!("{VERSION_PATH} has no webSocketDebuggerUrl"))),
    }
}

fn is_unreachable(error: &std::io::Error) -> bool {
    use std::io::ErrorKind::{AddrNotAvailable, ConnectionRefused, NetworkUnreachable};
    matches!(error.kind(), ConnectionRefused | AddrNotAvailable | NetworkUnreachable)
}

async fn shake_hands(address: &Address, socket: SocketAddr) -> Result<Hop, AttachError> {
    let stream = TcpStream::connect(socket).await.map_err(|error| AttachError::Unreachable(socket, error))?;
    let _ = stream.set_nodelay(true);
    match tokio_tungstenite::client_async(format!("ws://{socket}{}", address.path), stream).await {
        Ok((upgraded, _)) => Ok(Hop::Arrived(upgraded.into_inner())),
        Err(tungstenite::Error::Http(response)) => redirect(address, &response).map(Hop::Onward),
        Err(other) => Err(AttachError::no_browser(other)),
    }
}

/// Where a response that is no success leads.
fn redirect<B>(from: &Address, response: &Response<B>) -> Result<Address, AttachError> {
    let status = response.status();
    match response.headers().get(header::LOCATION).filter(|_| status.is_redirection()) {
        Some(location) => from.follow(&String::from_utf8_lossy(location.as_bytes()), "a redirect"),
        None => Err(AttachError::no_browser(format!("it answers {status} for {}", from.path))),
    }
}
