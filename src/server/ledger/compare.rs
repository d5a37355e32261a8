//! The route that says why a wallet's transaction hash is not the device's.

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::StatusCode;
use axum::routing::post;
use serde::Deserialize;
use serde_json::json;

use super::LedgerHost;
use crate::cardano::{self, CompareError, Comparison};
use crate::keys::text::from_hex;
use crate::ledger::Call;
use crate::server::hub::Hub;
use crate::server::json::{Document, Json, Problem};
use crate::server::rest::Shared;

pub(super) fn routes() -> Router<Arc<Hub<LedgerHost>>> {
    Router::new().route("/call/compare", post(compare))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Request {
    hex: String,
}

async fn compare(
    State(hub): Shared<LedgerHost>,
    Document(request): Document<Request>,
) -> Result<Json, Problem> {
    let wallet = from_hex(&request.hex).ok_or_else(|| {
        Problem::bad_request(
            "`hex` must be whole bytes in hex: the CBOR of the wallet's transaction, or of its body",
        )
    })?;
    let call = hub.read(|host| host.device.call().cloned()).unwrap_or_default();
    if call.hashed_omitted > 0 {
        let (size, limit) = (call.hashed_omitted, Call::MAX_HASHED);
        let problem = format!(
            "the device hashed {size} bytes, and only {limit} are kept; compare a smaller transaction"
        );
        return Err(Problem::new(StatusCode::CONFLICT, problem));
    }
    match cardano::compare(&call.hashed.unwrap_or_default(), &wallet) {
        Ok(Comparison::Same) => Ok(Json(json!({ "same": true }))),
        Ok(Comparison::Different(text)) => Ok(Json(json!({ "same": false, "difference": text }))),
        Err(error @ CompareError::Unreadable(_)) => Err(Problem::bad_request(error)),
        Err(error) => {
            let ending =
                call.cause.map(|cause| format!(" (its last call ended so: {cause})")).unwrap_or_default();
            Err(Problem::new(StatusCode::CONFLICT, format!("{error}{ending}")))
        }
    }
}
