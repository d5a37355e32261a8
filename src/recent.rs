//! Histories that stay the same size however long a device runs.

use std::collections::VecDeque;

/// Adds `item`, and forgets the oldest one if there are `limit` already.
pub(crate) fn remember<T>(history: &mut VecDeque<T>, limit: usize, item: T) {
    if history.len() == limit {
        history.pop_front();
    }
    history.push_back(item);
}
