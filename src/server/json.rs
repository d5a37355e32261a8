//! The JSON in and out of every route.

use axum::body::Bytes;
use axum::extract::{FromRequest, FromRequestParts, Query, Request};
use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

pub(super) const JSON: [(header::HeaderName, &str); 1] = [(header::CONTENT_TYPE, "application/json")];

/// A JSON reply that ends in a newline, as Speculos's do.
pub(super) struct Json(pub Value);

impl Json {
    pub fn empty() -> Self {
        Self(json!({}))
    }
}

impl IntoResponse for Json {
    fn into_response(self) -> Response {
        (JSON, format!("{}\n", self.0)).into_response()
    }
}

pub(super) struct Problem(pub StatusCode, pub Value);

impl Problem {
    pub fn new(status: StatusCode, text: impl ToString) -> Self {
        Self(status, json!({ "error": text.to_string() }))
    }

    pub fn bad_request(text: impl ToString) -> Self {
        Self::new(StatusCode::BAD_REQUEST, text)
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        (self.0, Json(self.1)).into_response()
    }
}

/// A JSON request body, whatever its content type claims.
pub(super) struct Document<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for Document<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &S) -> Result<Self, Problem> {
        let body = Bytes::from_request(request, state).await.map_err(Problem::bad_request)?;
        let not_json = |error| {
            Problem(StatusCode::BAD_REQUEST, json!({ "message": format!("the body must be JSON: {error}") }))
        };
        let value = serde_json::from_slice(&body).map_err(not_json)?;
        serde_json::from_value(value).map(Self).map_err(Problem::bad_request)
    }
}

/// A query string, whose faults are reported like any other.
pub(super) struct Parameters<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequestParts<S> for Parameters<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        Query::try_from_uri(&parts.uri).map(|Query(value)| Self(value)).map_err(Problem::bad_request)
    }
}

/// A control that passed over options in the wrong place would do something else than was asked.
pub(super) struct NoQuery;

impl<S: Send + Sync> FromRequestParts<S> for NoQuery {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        match parts.uri.query() {
            None | Some("") => Ok(Self),
            Some(_) => Err(Problem::bad_request("this route takes nothing after `?`; leave that out")),
        }
    }
}

/// As [`NoQuery`], for a body with anything in it.
pub(super) struct NoBody;

impl<S: Send + Sync> FromRequest<S> for NoBody {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &S) -> Result<Self, Problem> {
        let body = Bytes::from_request(request, state).await.map_err(Problem::bad_request)?;
        match body.trim_ascii() {
            b"" | b"null" => Ok(Self),
            text if serde_json::from_slice::<Value>(text).is_ok_and(|value| value == json!({})) => Ok(Self),
            _ => Err(Problem::bad_request(
                "this route takes no body; any options go after `?`, as in `?wait_ms=1000`",
            )),
        }
    }
}
