//! A card behind the server: its state file and its reader.

mod host;
mod state_file;
mod vpcd;

use std::sync::Arc;

use axum::Router;
pub(super) use host::CardHost;
pub use state_file::StateFile;
pub(super) use vpcd::stay_in_reader;

use super::hub::Hub;
use super::rest::control;
use crate::cryptnox::Card;

pub(super) fn routes() -> Router<Arc<Hub<CardHost>>> {
    Router::new()
        .route("/hollowkey/remove", control(Card::remove))
        .route("/hollowkey/insert", control(Card::insert))
        .route("/hollowkey/power-cycle", control(Card::power_cycle))
}
