use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use axum::http::StatusCode;

/// How long a browser may take over any one thing that it must do.
pub(super) const PATIENCE: Duration = Duration::from_secs(10);

const START: &str = "start Chromium with --remote-debugging-port, and give that port";

/// Why a browser was not attached. Every text in it is safe to print.
#[derive(Debug, thiserror::Error)]
pub(in crate::server) enum AttachError {
    #[error(
        "the debugger's address {0}; write it as localhost:9222, http://localhost:9222 or ws://localhost:9222/devtools/browser/ID"
    )]
    Malformed(&'static str),
    #[error(
        "the debugger must be on loopback, but {named_by} names {host}; run the emulator beside the browser, and use localhost, 127.0.0.1 or [::1]"
    )]
    NotLoopback { named_by: &'static str, host: String },
    #[error("cannot reach a browser at {0}: {1}; {START}")]
    Unreachable(SocketAddr, io::Error),
    #[error("the server there is no browser's debugger: {0}; {START}")]
    NoBrowser(String),
    #[error("the debugger did not answer within {} s; {START}", PATIENCE.as_secs())]
    Silent,
}

impl AttachError {
    /// `cause` may quote the server.
    pub(super) fn no_browser(cause: impl ToString) -> Self {
        Self::NoBrowser(excerpt(&cause.to_string()))
    }

    pub(super) fn status(&self) -> StatusCode {
        match self {
            Self::Malformed(_) | Self::NotLoopback { .. } => StatusCode::BAD_REQUEST,
            Self::Unreachable(..) | Self::NoBrowser(_) => StatusCode::BAD_GATEWAY,
            Self::Silent => StatusCode::GATEWAY_TIMEOUT,
        }
    }
}

/// The start of another's text, made safe to print.
pub(super) fn excerpt(text: &str) -> String {
    crate::apdu::printable(&text.as_bytes()[..text.floor_char_boundary(200)])
}
