use crate::ledger::{Stop, Turn, require};

const BODY_BUFFER: usize = 200;
pub(super) const LONGEST_BODY: usize = BODY_BUFFER - 1;

/// A screen of the host's text. The firmware lets through more than its buffer holds, and then
/// asserts: a defect, kept on purpose.
pub(super) fn notice(turn: &mut Turn<'_>, title: &str, body: &str) -> Result<(), Stop> {
    let length = body.len();
    require!(
        length < BODY_BUFFER,
        reset,
        "`{title}` has {length} characters, and the app cannot show {BODY_BUFFER} or more";
        "shorten it to {LONGEST_BODY} characters"
    );
    turn.show(title, body);
    Ok(())
}
