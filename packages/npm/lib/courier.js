// Requests that are answered before the caller's next statement runs. Otherwise a control would race
// with the wallet's commands, and the same test could end in two ways. A worker thread carries them,
// while this one blocks for the fraction of a millisecond that each takes.

const { clearTimeout, setTimeout } = require("node:timers");
const { MessageChannel, Worker, receiveMessageOnPort } = require("node:worker_threads");

/** @import { Reply, Request } from "./request.js" */
/** @typedef {{ worker: Worker, port: import("node:worker_threads").MessagePort, isDone: Int32Array }} Courier */

const PATIENCE_MS = 60_000;
/** Long enough for the next test to find it still there. */
const IDLE_MS = 2000;

/** @type {Courier | undefined} */
let courier;
/** @type {NodeJS.Timeout | undefined} */
let dismissal;
let users = 0;

/** @returns {Courier} */
function hire() {
  const { port1: port, port2 } = new MessageChannel();
  const isDone = new Int32Array(new SharedArrayBuffer(4));
  // The test runner's own flags and preloaded modules have no business there.
  const options = { workerData: { port: port2, isDone }, transferList: [port2], execArgv: [], env: {} };
  const worker = new Worker(require.resolve("./courier-thread.js"), options);
  worker.unref();
  return { worker, port, isDone };
}

function dismiss() {
  courier?.worker.terminate();
  courier = undefined;
}

/**
 * Keeps the thread ready until the function that this gives is called.
 * @returns {() => void}
 */
function retainCourier() {
  clearTimeout(dismissal);
  courier ??= hire();
  users += 1;
  return () => {
    if (--users === 0) dismissal = setTimeout(dismiss, IDLE_MS).unref();
  };
}

/** @param {Request} request @returns {Reply} */
function sendNow(request) {
  const { port, isDone } = (courier ??= hire());
  Atomics.store(isDone, 0, 0);
  port.postMessage(request);
  const deadline = process.uptime() + PATIENCE_MS / 1000;
  // A notice for the request before this one can come late.
  while (Atomics.load(isDone, 0) === 0 && process.uptime() < deadline) Atomics.wait(isDone, 0, 0, PATIENCE_MS);
  const reply = receiveMessageOnPort(port)?.message;
  if (!reply) dismiss();
  return reply ?? { text: `no reply came within ${PATIENCE_MS} ms` };
}

module.exports = { retainCourier, sendNow };
