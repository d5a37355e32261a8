// The other end of courier.js.

const { workerData } = require("node:worker_threads");

const { send } = require("./request.js");

const { port, isDone } = workerData;
port.on("message", async (/** @type {import("./request.js").Request} */ request) => {
  port.postMessage(await send(request));
  Atomics.store(isDone, 0, 1);
  Atomics.notify(isDone, 0);
});
