// An extension's contexts under Playwright. Its service worker is running before the emulator comes.

import assert from "node:assert/strict";
import test from "node:test";

import { counts } from "./support/page.js";
import { BUILD, paidOverTcp } from "./support/setting.js";
import { eventually, shareBrowser } from "./support/shared.js";

const { context, attached, visit } = await shareBrowser([`--load-extension=${BUILD}`]);
const worker = context.serviceWorkers()[0] ?? (await context.waitForEvent("serviceworker"));
const home = new URL("index.html", worker.url()).href;
const paid = await paidOverTcp();

/** Has the context at `path` pay, once it listens. */
async function reportOf(page, path) {
  let report;
  await eventually(
    async () => (report = await page.evaluate((to) => chrome.runtime.sendMessage(to).catch(() => null), path)),
  );
  return report;
}

test("a page's grant serves the running service worker, and again once it is stopped and woken", async (t) => {
  await eventually(() => worker.evaluate(() => globalThis.wallet?.countsAtStart));
  await attached(t, { granted: false });
  const page = await visit(t, home);
  assert.deepEqual(await counts(worker), [0, 0]);
  await page.getByRole("button").click();
  assert.deepEqual(await page.evaluate(() => wallet.clicked), paid);
  assert.deepEqual(await reportOf(page, "/wallet.js"), { atStart: [0, 0], paid });

  const session = await context.newCDPSession(page);
  await session.send("ServiceWorker.enable");
  // Waking it at once is a race that the script can lose, but not every time.
  await eventually(async () => {
    await session.send("ServiceWorker.stopAllWorkers");
    const report = await reportOf(page, "/wallet.js");
    assert.deepEqual(report.paid, paid);
    return report.atStart.join() === "1,1";
  });
});

for (const [name, create] of Object.entries({
  offscreen: () =>
    chrome.offscreen.createDocument({ url: "index.html?offscreen", reasons: ["WORKERS"], justification: "A test" }),
  popup: () => chrome.action.openPopup(),
  window: () => chrome.windows.create({ url: "index.html?window", type: "popup" }),
})) {
  test(`the extension's ${name}`, async (t) => {
    await attached(t);
    const page = await visit(t, home);
    await page.evaluate(create);
    assert.deepEqual((await reportOf(page, `/index.html?${name}`)).paid, paid);
  });
}
