// The devices and their controls, which types.d.ts describes. This is CommonJS so that Jest can load it.

const { commandPath } = require("./command.js");
const { start } = require("./process.js");
const { Rest } = require("./rest.js");
const { openTransport } = require("./transport.js");

/** @import { Card, Device, Ledger, Options } from "./types" */
/** @import { Running } from "./process.js" */

const HOST = "127.0.0.1";

/** @param {Running} running @param {Rest} rest @returns {Device<any>} */
function device({ apduPort, apiPort, close }, rest) {
  return {
    apduPort,
    apiPort,
    url: rest.url,
    state: () => rest.get("state"),
    exchanges: async ({ after } = {}) => (await rest.get("exchanges", { after })).exchanges,
    close,
    [Symbol.asyncDispose]: close,
  };
}

/** @param {Running} running @param {Rest} rest @returns {Ledger} */
function ledger(running, rest) {
  return {
    ...device(running, rest),
    transport: () => openTransport(HOST, running.apduPort),

    approve: ({ waitMs } = {}) => rest.post("call/approve", undefined, { wait_ms: waitMs }),
    reject: ({ at, waitMs } = {}) => rest.post("call/reject", undefined, { title: at, wait_ms: waitMs }),
    willApprove: () => rest.post("call/approve", undefined, { wait: false }),
    willReject: ({ at } = {}) => rest.post("call/reject", undefined, { title: at, wait: false }),
    call: () => rest.get("call"),

    review: ({ waitMs } = {}) => rest.get("review", { wait_ms: waitMs }),
    approveReview: ({ waitMs } = {}) => rest.post("review/approve", undefined, { wait_ms: waitMs }),
    rejectReview: ({ waitMs } = {}) => rest.post("review/reject", undefined, { wait_ms: waitMs }),
    reviews: async () => (await rest.get("reviews")).reviews,
    setReviewMode: (mode) => rest.post("review-mode", { mode }),
    press: async (button) => {
      if (!["left", "right", "both"].includes(button)) throw new Error("the button is left, right or both");
      await rest.post(`/button/${button}`, { action: "press-and-release" });
      return rest.get("state");
    },

    lock: () => rest.post("lock"),
    unlock: () => rest.post("unlock"),
    quit: () => rest.post("quit"),
    open: (app) => rest.post("open", { app }),
    unplug: () => rest.post("unplug"),
    plug: () => rest.post("plug"),
    inject: (fault) => rest.post("faults", fault),
    setRandom: (bytes) => rest.post("random", { hex: Buffer.from(bytes).toString("hex") }),
    reset: () => rest.post("reset"),
  };
}

/** @param {Running} running @param {Rest} rest @returns {Card} */
function card(running, rest) {
  return {
    ...device(running, rest),
    remove: () => rest.post("remove"),
    insert: () => rest.post("insert"),
    powerCycle: () => rest.post("power-cycle"),
  };
}

/** @param {string} wallet @param {Options} [options] @returns {Promise<Ledger | Card>} */
async function emulate(wallet, options = {}) {
  const running = await start(wallet, options);
  const rest = new Rest(`http://${HOST}:${running.apiPort}`);
  return wallet === "cryptnox" ? card(running, rest) : ledger(running, rest);
}

module.exports = { commandPath, emulate };
