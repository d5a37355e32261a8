//! Keeps other web pages from driving the device, directly or by rebinding a name to this machine.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::Options;
use super::json::Problem;

const MAX_BODY: usize = 256 * 1024;

pub(super) struct Guard {
    origins: Vec<String>,
    hosts: Vec<String>,
    listens_widely: bool,
    port: u16,
}

/// The host of `HOST[:PORT]` without brackets, and the port.
fn split(authority: &str) -> Option<(String, u16)> {
    let authority: Authority = authority.parse().ok().filter(|_| !authority.contains('@'))?;
    Some((authority.host().trim_matches(['[', ']']).to_ascii_lowercase(), authority.port_u16().unwrap_or(80)))
}

fn is_loopback(host: &str) -> bool {
    host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
}

fn lists(allowed: &[String], value: &str) -> bool {
    allowed.iter().any(|allowed| allowed == "*" || allowed.trim_end_matches('/').eq_ignore_ascii_case(value))
}

impl Guard {
    pub fn new(options: &Options, port: u16) -> Arc<Self> {
        let listens_widely = options.listen.is_some_and(|address| !address.is_loopback());
        Arc::new(Self {
            origins: options.allowed_origins.clone(),
            hosts: options.allowed_hosts.clone(),
            listens_widely,
            port,
        })
    }

    fn check_headers(&self, headers: &HeaderMap) -> Result<(), Problem> {
        let text = |name| headers.get(name).map(|value| value.to_str().unwrap_or_default());
        let refuse = |problem| Err(Problem::new(StatusCode::FORBIDDEN, problem));
        if text(header::HOST).is_some_and(|host| !self.allows_host(host)) {
            return refuse(
                "foreign Host header; use localhost, or start the emulator with --allow-host NAME",
            );
        }
        if text(header::ORIGIN).is_some_and(|origin| !self.allows_origin(origin, text(header::HOST))) {
            return refuse("foreign Origin header; start the emulator with --allow-origin ORIGIN");
        }
        Ok(())
    }

    fn allows_host(&self, authority: &str) -> bool {
        split(authority).is_some_and(|(host, _)| {
            // Only a name can be rebound, so a server on the network may be reached by any address.
            is_loopback(&host)
                || self.listens_widely && host.parse::<IpAddr>().is_ok()
                || lists(&self.hosts, &host)
                || lists(&self.hosts, authority)
        })
    }

    fn allows_origin(&self, origin: &str, host: Option<&str>) -> bool {
        let is_own_page = |authority| {
            Some(authority) == host
                || split(authority).is_some_and(|(host, port)| is_loopback(&host) && port == self.port)
        };
        origin.strip_prefix("http://").is_some_and(is_own_page) || lists(&self.origins, origin)
    }
}

pub(super) async fn check(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut response = admit(&guard, request, next).await.into_response();
    // As Speculos does. ragger learns that a reply has come by the socket turning readable, which
    // it would not do again if the reply had been read along with the headers.
    response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
    response
}

async fn admit(guard: &Guard, request: Request, next: Next) -> Result<Response, Problem> {
    // Every body is read, wanted or not: closing a socket with unread input can lose the reply.
    let (parts, body) = request.into_parts();
    let too_long = |_| {
        Problem::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("the body must arrive whole and have {MAX_BODY} bytes at most"),
        )
    };
    let body = axum::body::to_bytes(body, MAX_BODY).await.map_err(too_long)?;
    guard.check_headers(&parts.headers)?;

    let origin = parts.headers.get(header::ORIGIN).cloned();
    let asked_headers = parts.headers.get(header::ACCESS_CONTROL_REQUEST_HEADERS).cloned();
    let mut response = match parts.method {
        Method::OPTIONS => [(header::ACCESS_CONTROL_ALLOW_METHODS, "GET, POST, DELETE")].into_response(),
        _ => next.run(Request::from_parts(parts, body.into())).await,
    };
    let Some(origin) = origin else { return Ok(response) };
    let headers = response.headers_mut();
    headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
    headers.insert(header::ACCESS_CONTROL_ALLOW_CREDENTIALS, HeaderValue::from_static("true"));
    headers.insert(header::VARY, HeaderValue::from_static("Origin"));
    headers.extend(asked_headers.map(|asked| (header::ACCESS_CONTROL_ALLOW_HEADERS, asked)));
    Ok(response)
}
