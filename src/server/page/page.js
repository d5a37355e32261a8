// Text from the device goes into the page as text nodes, never as markup.

/** @typedef {{title: string, body: string}} Screen */
/**
 * @typedef {{screens: Screen[], omitted?: number, end: ?string, cause: ?string, remedy?: ?string,
 *   unmet_answer?: ?string, hashed?: ?string}} Call
 */
/** @typedef {{nth: number, fault: string, status?: string, ms?: number}} Fault */
/** @typedef {{id: number, command: string, reply: string, status: ?string, cause: ?string, remedy: ?string, pending: boolean}} Exchange */
/**
 * @typedef {{device: "ledger", app: string, version: string, apps: string[], locked: boolean,
 *   plugged_in: boolean, expert: boolean, review_mode: string, review: ?{screens: Screen[], plain?: boolean},
 *   screen: string[], faults: Fault[], has_call: boolean, browser?: ?{debugger: string, product: string}}} Ledger
 * @typedef {{device: "cryptnox", version: string, inserted: boolean, initialized: boolean,
 *   key_source: ?string, pin_tries: ?number, needs_power_cycle: boolean, channel_open: boolean,
 *   authenticated: boolean, k1_path: string, r1_path: string, xpub_allowed: boolean,
 *   clear_read_allowed: boolean, pinless_path_set: boolean, signatures: number,
 *   vpcd_connected: ?boolean}} Card
 */

const POLL_MS = 250;
const UNREACHABLE = "The emulator is not answering. Start it again and this page will carry on.";
/** @type {Record<string, string>} */
const KEYS = { ArrowLeft: "left", ArrowRight: "right", ArrowDown: "both" };

/** @param {string} id */
const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @param {string} tag @param {...(string | Node)} children */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** @param {string} id @param {string[][]} rows */
function fillList(id, rows) {
  byId(id).replaceChildren(...rows.flatMap(([term, value]) => [element("dt", term), element("dd", value)]));
}

/** @param {string} id @param {string} label @param {string} route */
function offer(id, label, route) {
  byId(id).textContent = label;
  byId(id).dataset.post = route;
}

/** @param {string} text */
function report(text) {
  byId("problem").textContent = text;
  byId("problem").hidden = !text;
}

/** @type {Map<string, string>} */
const drawn = new Map();

/**
 * Redrawing only on a change keeps focus and selected text.
 * @template T @param {string} part @param {T} value @param {(value: T) => void} draw
 */
function drawIfChanged(part, value, draw) {
  const json = JSON.stringify(value);
  if (drawn.get(part) !== json) draw(value);
  drawn.set(part, json);
}

/** @param {Ledger} state */
function drawLedger(state) {
  const atDashboard = !state.apps.includes(state.app);
  const subject = atDashboard ? "dashboard" : `${state.app} ${state.version}`;
  byId("subject").textContent = `virtual Ledger · ${subject}${state.expert ? " · expert mode" : ""}`;
  byId("browser").textContent = state.browser
    ? `Attached to ${state.browser.product} at ${state.browser.debugger}: every site in it can use this device`
    : "";
  byId("screen").alt = state.screen.join("\n");
  byId("screen").src = `/screenshot?at=${performance.now()}`;
  byId("nano").classList.toggle("away", !state.plugged_in);

  fillList("review", (state.review?.screens ?? []).map(({ title, body }) => [title, body]));
  byId("no-review").hidden = Boolean(state.review);
  byId("approve").textContent = state.review?.plain ? "Continue" : "Approve";
  byId("approve").disabled = !state.review;
  byId("reject").disabled = !state.review || Boolean(state.review.plain);
  byId("review-mode").value = state.review_mode;

  offer("lock", state.locked ? "Unlock" : "Lock", state.locked ? "unlock" : "lock");
  offer("plug", state.plugged_in ? "Unplug" : "Plug in", state.plugged_in ? "unplug" : "plug");
  byId("quit").disabled = atDashboard;
  byId("apps").replaceChildren(...state.apps.filter((app) => app !== state.app).map((app) => {
    const button = element("button", `Open ${app}`);
    button.addEventListener("click", () => post("/hollowkey/open", { app }));
    return button;
  }));
  byId("faults").replaceChildren(...state.faults.map(({ nth, fault, status, ms }) =>
    element("li", `Command ${nth} from now: ${fault} ${status ?? (ms === undefined ? "" : `${ms} ms`)}`)));
}

/** @param {?Call} call */
function drawCall(call) {
  byId("call").hidden = !call;
  byId("compared").textContent = "";
  if (!call) return;
  byId("call-heading").textContent = call.end ? "The last call" : "This call so far";
  byId("call-end").textContent = call.end ?? "";
  const more = call.omitted ? [["…", `${call.omitted} more screens`]] : [];
  fillList("call-screens", [...call.screens.map(({ title, body }) => [title, body]), ...more]);
  byId("call-screens").scrollTop = byId("call-screens").scrollHeight;
  byId("call-cause").textContent = call.cause;
  byId("call-remedy").textContent = call.remedy ?? "";
  byId("call-unmet").textContent = call.unmet_answer ?? "";
  byId("compare").hidden = !call.hashed;
  byId("call-answers").hidden = Boolean(call.end);
}

/** @param {Card} state */
function drawCard(state) {
  /** @param {boolean} flag */
  const yesNo = (flag) => (flag ? "yes" : "no");
  byId("subject").textContent = `virtual Cryptnox card · applet ${state.version}`;
  byId("card").classList.toggle("away", !state.inserted);
  offer("slot", state.inserted ? "Pull the card out" : "Put the card back", state.inserted ? "remove" : "insert");
  fillList("card-state", [
    ["In the reader", yesNo(state.inserted)],
    ["Seen by pcscd", state.vpcd_connected === null ? "no (start with --vpcd)" : yesNo(state.vpcd_connected)],
    ["Key", state.key_source?.replace("_", " ") ?? (state.initialized ? "none" : "none: the card is blank")],
    ["PIN tries left", `${state.pin_tries ?? "no PIN yet"}${state.needs_power_cycle ? ", after a power cycle" : ""}`],
    ["Secure channel", state.channel_open ? `open${state.authenticated ? ", authenticated" : ""}` : "closed"],
    ["Current k1 key", state.k1_path],
    ["Current r1 key", state.r1_path],
    ["Xpub export", yesNo(state.xpub_allowed)],
    ["Clear read", yesNo(state.clear_read_allowed)],
    ["Pinless path", yesNo(state.pinless_path_set)],
    ["Signatures", String(state.signatures)],
  ]);
}

/** @param {{screens: Screen[], answer: ?string, plain?: boolean}[]} reviews */
function drawReviews(reviews) {
  byId("reviews").replaceChildren(...reviews.map(({ screens, answer, plain }) => {
    const outcome = answer === null ? "Unanswered" : plain ? "Read" : answer === "approve" ? "Approved" : "Declined";
    return element("li", element("strong", `${outcome}: `), screens.map(({ title, body }) => `${title} ${body}`).join(" · "));
  }));
}

/** @param {Exchange[]} exchanges */
function drawExchanges(exchanges) {
  byId("no-exchanges").hidden = exchanges.length > 0;
  byId("exchanges").replaceChildren(...exchanges.toReversed().map(({ command, reply, status, cause, remedy, pending }) => {
    const item = element("li", command, element("samp", reply));
    if (remedy) item.append(Object.assign(element("p", remedy), { className: "remedy" }));
    // A card's refusal inside its channel is 9000 outside.
    item.className = pending ? "pending" : status === "9000" && !cause ? "done" : "failed";
    return item;
  }));
}

/** @param {string} route */
const read = async (route) => (await fetch(`/hollowkey/${route}`)).json();

async function refresh() {
  /** @type {Ledger | Card} */
  const state = await read("state");
  const wallet = state.device === "cryptnox" ? "cryptnox" : state.app === "FIO" ? "fio" : "cardano";
  byId("example").textContent = `hollowkey export ${wallet} --device ${location.origin}`;
  byId("ledger").hidden = state.device !== "ledger";
  byId("cryptnox").hidden = state.device !== "cryptnox";
  if (state.device === "ledger") {
    drawIfChanged("state", state, drawLedger);
    drawIfChanged("call", state.has_call ? await read("call") : null, drawCall);
    if (document.querySelector("details[open]")) drawIfChanged("reviews", (await read("reviews")).reviews, drawReviews);
  } else {
    drawIfChanged("state", state, drawCard);
  }
  drawIfChanged("exchanges", (await read("exchanges")).exchanges, drawExchanges);
  if (byId("problem").textContent === UNREACHABLE) report("");
}

let lastStep = Promise.resolve();

/**
 * One request at a time, so that quick presses arrive in order and no old state overdraws a new one.
 * @param {() => Promise<void>} step
 */
function inTurn(step) {
  lastStep = lastStep.then(step).catch(() => report(UNREACHABLE));
  return lastStep;
}

/** @param {string} route @param {object} [body] */
function post(route, body) {
  inTurn(async () => {
    const response = await fetch(route, { method: "POST", body: body && JSON.stringify(body) });
    report(response.ok ? "" : (await response.json()).error);
    await refresh();
  });
}

/** @param {string} button */
const press = (button) => post(`/button/${button}`, { action: "press-and-release" });

document.addEventListener("click", ({ target }) => {
  const { button, post: route } = /** @type {HTMLElement} */ (target).dataset;
  if (button) press(button);
  if (route) post(`/hollowkey/${route}`);
});

document.addEventListener("keydown", (event) => {
  const isTyping = /** @type {HTMLElement} */ (event.target).matches("input, select");
  if (!KEYS[event.key] || isTyping || event.altKey || event.metaKey || byId("ledger").hidden) return;
  event.preventDefault();
  press(KEYS[event.key]);
});

byId("review-mode").addEventListener("change", () => post("/hollowkey/review-mode", { mode: byId("review-mode").value }));

byId("compare").addEventListener("submit", (event) => {
  event.preventDefault();
  inTurn(async () => {
    // The answer is for the call as it is now, so that must be the one on the page.
    await refresh();
    const body = JSON.stringify({ hex: byId("compare-hex").value });
    const { same, difference, error } = await (await fetch("/hollowkey/call/compare", { method: "POST", body })).json();
    byId("compared").textContent = same ? "The device hashed exactly this body." : (difference ?? error);
    byId("compared").className = same ? "" : "cause";
  });
});

const faultForm = /** @type {HTMLFormElement} */ (document.querySelector("form#fault"));
faultForm.addEventListener("change", () => {
  const { fault, status, ms } = /** @type {Record<string, HTMLInputElement>} */ (/** @type {unknown} */ (faultForm.elements));
  status.hidden = status.disabled = fault.value !== "status";
  ms.hidden = ms.disabled = fault.value !== "delay";
});
faultForm.addEventListener("submit", (event) => {
  event.preventDefault();
  const { nth, fault, status, ms } = Object.fromEntries(new FormData(faultForm));
  post("/hollowkey/faults", { nth: Number(nth), fault, status, ms: ms && Number(ms) });
});

async function poll() {
  await inTurn(refresh);
  setTimeout(poll, POLL_MS);
}
poll();
