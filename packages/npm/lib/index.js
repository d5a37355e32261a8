// The devices and their controls, which types.d.ts describes. This is CommonJS so that Jest can load it.

const { debuggerAddress } = require("./browser.js");
const { commandPath } = require("./command.js");
const { Controls } = require("./controls.js");
const { retainCourier } = require("./courier.js");
const { CARD, LEDGER, NUMBER, SWITCH, TEXT, checked } = require("./options.js");
const { start } = require("./process.js");
const { Rest } = require("./rest.js");
const { openTransport } = require("./transport.js");

/** @import { Card, Device, Ledger, Options } from "./types" */
/** @import { Shape } from "./options.js" */
/** @import { Running } from "./process.js" */

const WAIT = { waitMs: NUMBER };
const AHEAD = { queue: SWITCH };

/** The devices that nobody has closed. @type {Set<Controls>} */
const unclosed = new Set();

function failIfUnmet() {
  for (const error of [...unclosed].flatMap((controls) => controls.finish() ?? [])) {
    process.stderr.write(`hollowkey: ${error.message}\n`);
    process.exitCode ||= 1;
  }
}

/** @param {Running} running @param {Controls} controls @returns {Device<any>} */
function device({ apduPort, apiPort, url, stop }, controls) {
  const releaseCourier = retainCourier();
  if (unclosed.add(controls).size === 1) process.on("exit", failIfUnmet);
  const close = async () => {
    if (!unclosed.delete(controls)) return stop();
    if (unclosed.size === 0) process.off("exit", failIfUnmet);
    const error = controls.finish();
    releaseCourier();
    await stop();
    if (error) throw error;
  };
  return {
    apduPort,
    apiPort,
    url,
    state: () => controls.request("GET", "state"),
    exchanges: async (options) => {
      const query = checked("exchanges", options, { after: NUMBER });
      return (await controls.request("GET", "exchanges", { query })).exchanges;
    },
    close,
    [Symbol.asyncDispose]: close,
  };
}

/**
 * The question to decline may stand ahead of the options, or among them.
 * @param {string} method @param {unknown[]} given @param {Shape} shape
 */
function rejection(method, [first, second], shape) {
  if (typeof first === "string") return { ...checked(method, second, shape), at: first };
  if (second !== undefined) throw new TypeError(`${method}() takes a question, options, or both in that order`);
  return checked(method, first, { at: TEXT, ...shape });
}

/** @param {Running} running @param {Controls} controls @returns {Ledger} */
function ledger(running, controls) {
  /** @param {string} route @param {Record<string, unknown>} options */
  const ahead = (route, { at, queue }) => controls.act(route, { query: { title: at, queue, wait: false } });
  /** @param {string} name @param {unknown} options */
  const waitMs = (name, options) => checked(name, options, WAIT).waitMs;

  return {
    ...device(running, controls),
    transport: () => openTransport(running.host, running.apduPort),
    attachBrowser: async (browser, options) => {
      const body = { ...checked("attachBrowser", options, { granted: SWITCH }), debugger: await debuggerAddress(browser) };
      return controls.request("POST", "browser", { body });
    },
    detachBrowser: () => controls.request("DELETE", "browser"),

    approve: async (options) => controls.answer("call/approve", checked("approve", options, WAIT)),
    reject: async (/** @type {unknown[]} */ ...given) => controls.answer("call/reject", rejection("reject", given, WAIT)),
    willApprove: async (options) => ahead("call/approve", checked("willApprove", options, AHEAD)),
    willReject: async (/** @type {unknown[]} */ ...given) => ahead("call/reject", rejection("willReject", given, AHEAD)),
    call: () => controls.request("GET", "call"),
    calls: async () => (await controls.request("GET", "calls")).calls,
    compare: async (transaction) => {
      const hex = typeof transaction === "string" ? transaction : Buffer.from(transaction).toString("hex");
      return controls.request("POST", "call/compare", { body: { hex } });
    },

    review: async (options) => controls.wait("GET", "review", waitMs("review", options)),
    approveReview: async (options) => controls.wait("POST", "review/approve", waitMs("approveReview", options)),
    rejectReview: async (options) => controls.wait("POST", "review/reject", waitMs("rejectReview", options)),
    reviews: async () => (await controls.request("GET", "reviews")).reviews,
    setReviewMode: (mode) => controls.act("review-mode", { body: { mode } }),
    press: async (button) => {
      if (!["left", "right", "both"].includes(button)) throw new Error("the button is left, right or both");
      await controls.act(`/button/${button}`, { body: { action: "press-and-release" } });
      return controls.request("GET", "state");
    },

    lock: () => controls.act("lock"),
    unlock: () => controls.act("unlock"),
    quit: () => controls.act("quit"),
    open: (app) => controls.act("open", { body: { app } }),
    unplug: () => controls.act("unplug"),
    plug: () => controls.act("plug"),
    inject: (fault) => controls.act("faults", { body: fault }),
    setRandom: async (bytes) => {
      if (typeof bytes === "string") throw new TypeError('setRandom() takes bytes; for hex, use Buffer.from(text, "hex")');
      return controls.act("random", { body: { hex: Buffer.from(bytes).toString("hex") } });
    },
    reset: () => controls.reset(),
  };
}

/** @param {Running} running @param {Controls} controls @returns {Card} */
function card(running, controls) {
  return {
    ...device(running, controls),
    remove: () => controls.act("remove"),
    insert: () => controls.act("insert"),
    powerCycle: () => controls.act("power-cycle"),
  };
}

/** @param {string} wallet @param {Options} [options] @returns {Promise<Ledger | Card>} */
async function emulate(wallet, options) {
  const isCard = wallet === "cryptnox";
  const running = await start(wallet, checked("emulate", options, isCard ? CARD : LEDGER));
  const controls = new Controls(new Rest(running.url), { hasAnswers: !isCard });
  return (isCard ? card : ledger)(running, controls);
}

module.exports = { commandPath, emulate };
