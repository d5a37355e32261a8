/// The likeliest reason that a Ledger does not answer in time.
pub(super) const MAY_BE_IN_REVIEW: &str = "it may be showing a review; answer that and try again";
