"""The shapes of what the controls give."""

from typing import Any, Literal, NotRequired, TypedDict

App = Literal["cardano", "fio"]
ReviewMode = Literal["ask", "approve", "reject"]


class Screen(TypedDict):
    title: str
    body: str


class Review(TypedDict):
    screens: list[Screen]
    plain: NotRequired[Literal[True]]
    """It ends in no question, so it cannot be declined."""


class PastReview(Review):
    answer: Literal["approve", "reject"] | None


class CallScreen(Screen):
    question: bool
    """Whether it can be declined."""


class Call(TypedDict):
    """All that the user was shown for one request of the wallet's, such as a transaction."""

    screens: list[CallScreen]
    omitted: NotRequired[int]
    """How many screens came after the first 5,000."""
    end: Literal["completed", "declined", "refused", "reset", "interrupted"] | None
    """None while it is open."""
    cause: str | None
    """Why it did not complete."""
    remedy: NotRequired[str]
    """The change in the wallet that would make it pass, where there is one."""
    unmet_answer: NotRequired[str]
    """What happened instead, if the answer was to decline it and it was not declined."""
    hashed: NotRequired[str]
    """The bytes that the device hashed for a Cardano transaction, in hex."""
    hashed_omitted: NotRequired[int]
    """How many bytes were hashed, if they were too many to keep."""


class Comparison(TypedDict):
    same: bool
    difference: NotRequired[str]
    """Where the two differ, what each has there, and what to do."""


class PendingAnswer(TypedDict):
    answer: Literal["approve", "reject"]
    title: NotRequired[str]


class Exchange(TypedDict):
    id: int
    command: str
    reply: str
    status: str | None
    cause: str | None
    remedy: str | None
    pending: bool


class AttachedBrowser(TypedDict):
    debugger: str
    product: str
    granted: bool


class LedgerState(TypedDict):
    device: Literal["ledger"]
    app: str
    version: str
    apps: list[str]
    locked: bool
    plugged_in: bool
    expert: bool
    blind_signing: bool
    review_mode: ReviewMode
    review: Review | None
    has_call: bool
    screen: list[str]
    answers: list[PendingAnswer]
    faults: list[dict[str, Any]]
    browser: AttachedBrowser | None


class CardState(TypedDict):
    device: Literal["cryptnox"]
    version: str
    inserted: bool
    vpcd_connected: bool | None
    initialized: bool
    key_loaded: bool
    key_source: str | None
    channel_open: bool
    authenticated: bool
    pin_allowed: bool
    pin_tries: int | None
    needs_power_cycle: bool
    pinless_path_set: bool
    xpub_allowed: bool
    clear_read_allowed: bool
    user_key_slots: list[int]
    k1_path: str
    r1_path: str
    signatures: int
