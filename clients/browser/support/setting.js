// What the tests and the benchmark run in: Chromium, the wallet's site, and the same payment over TCP.

import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { basename, delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

import { emulate } from "hollowkey";
import { chromium } from "playwright-core";

import { exportAndPay } from "../wallet/payment.js";

export const BUILD = fileURLToPath(new URL("../build", import.meta.url));
export const executablePath = process.env.PATH.split(delimiter)
  .map((folder) => join(folder, "chromium"))
  .find(existsSync);
export const ARGS = ["--disable-gpu", "--disable-quic", ...(process.getuid?.() === 0 ? ["--no-sandbox"] : [])];

const STRICT = "default-src 'none'; script-src 'self'; frame-src http://127.0.0.1:*; img-src data:";

/** Gives two origins of different sites, which Chromium keeps in different processes. */
export async function serveSite() {
  const server = createServer(async (request, response) => {
    const { pathname, search } = new URL(request.url, "http://localhost");
    const name = basename(pathname) || "index.html";
    response.setHeader("Content-Type", name.endsWith(".js") ? "text/javascript; charset=utf-8" : "text/html");
    // Lace's libsodium is WebAssembly.
    if (search !== "?lax") response.setHeader("Content-Security-Policy", STRICT);
    response.end(await readFile(join(BUILD, name)).catch(() => ""));
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return ["localhost", "127.0.0.1"].map((host) => `http://${host}:${server.address().port}`);
}

/** The recipe for Playwright that the docs give. */
export async function launch(args = []) {
  const profile = await mkdtemp(join(tmpdir(), "hollowkey-profile-"));
  const context = await chromium.launchPersistentContext(profile, {
    executablePath,
    args: [...ARGS, "--remote-debugging-port=0", ...args],
    ignoreDefaultArgs: ["--disable-extensions"],
  });
  context.setDefaultTimeout(120_000);
  const [port] = (await readFile(join(profile, "DevToolsActivePort"), "utf8")).split("\n");
  const close = () => context.close().then(() => rm(profile, { recursive: true, force: true, maxRetries: 5 }));
  return { context, address: `localhost:${port}`, close };
}

/** What `wallet.payOverEach` must give. */
export async function paidOverTcp(options) {
  const ledger = await emulate("cardano", { review: "approve", ...options });
  const paid = await exportAndPay(await ledger.transport()).finally(ledger.close);
  return { webhid: paid, webusb: paid, kit: paid };
}
