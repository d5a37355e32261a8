// What a site's wallet meets when a test steers the device, and when the emulator leaves.

import assert from "node:assert/strict";
import test, { describe } from "node:test";

import { emulate } from "hollowkey";

import { PLUGGED, UNPLUGGED, VERSION, VERSION_REPLY, counts, eventsOf, open, outcome, send } from "./support/page.js";
import { shareBrowser } from "./support/shared.js";

/** The first payment key, which needs a review. */
const PAYMENT_KEY = "d710000015058000073c80000717800000000000000000000000";

const { context, address, attached, visit } = await shareBrowser();

describe("the controls", () => {
  test("reviews, the lock and faults are as over TCP", async (t) => {
    const ledger = await attached(t, { review: "ask" });
    const page = await visit(t);
    await open(page, "webusb");
    assert.equal((await Promise.all([send(page, PAYMENT_KEY), ledger.rejectReview({ waitMs: 60_000 })]))[0], "6e09");
    await ledger.inject({ fault: "status", status: "6F00" });
    await ledger.inject({ nth: 2, fault: "delay", ms: 50 });
    await ledger.inject({ nth: 3, fault: "lock" });
    for (const reply of ["6f00", VERSION_REPLY, "5515"]) assert.equal(await send(page, VERSION), reply);
    await ledger.inject({ fault: "unplug" });
    assert.equal(await outcome(page, VERSION), "DisconnectedDeviceDuringOperation");
  });

  test("app 8 signs as over TCP", async (t) => {
    const payment = [
      "d72110002d0000000000000000012d964a09030001000101000000000101000001000000000101010000000001010001005b",
      `d72112005b${"11".repeat(32)}00000000002d01001d61${"22".repeat(28)}00000000001e848000010100000000000000029810`,
      "d7210f0015058000073c80000717800000000000000000000000",
    ];
    const ledger = await attached(t, { review: "approve", appVersion: "8.0.11", blindSigning: true });
    const page = await visit(t);
    await open(page, "webhid");
    const [inPage, overTcp, tcp] = [[], [], await ledger.transport()];
    for (const command of payment) inPage.push(await send(page, command));
    for (const command of payment) overTcp.push((await tcp.exchange(Buffer.from(command, "hex"))).toString("hex"));
    assert.deepEqual(inPage, overTcp);
    assert.match(inPage[2], /^c5e0e19e.{120}9000$/);
    assert.equal((await ledger.state()).blind_signing, true);
  });

  test("a page that leaves during a review does not hold up the next", async (t) => {
    const ledger = await attached(t, { review: "ask" });
    const page = await visit(t);
    await open(page, "webhid");
    await page.evaluate((command) => void wallet.send(transport, command), PAYMENT_KEY);
    await ledger.review({ waitMs: 60_000 });
    await page.reload();
    await open(page, "webhid");
    assert.equal(await send(page, VERSION), VERSION_REPLY);
  });

  for (const [name, error] of [
    ["webusb", "DisconnectedDeviceDuringOperation"],
    ["kit", "DeviceDisconnectedWhileSendingError"],
  ]) {
    test(`unplugging in a review fails ${name}'s call, and plugging brings the device back`, async (t) => {
      const ledger = await attached(t, { review: "ask" });
      const page = await visit(t);
      await open(page, name);
      const [failure] = await Promise.all([
        outcome(page, PAYMENT_KEY),
        ledger.review({ waitMs: 60_000 }).then(ledger.unplug),
      ]);
      assert.deepEqual([failure, await eventsOf(page, 2), await counts(page)], [error, UNPLUGGED, [0, 0]]);
      await ledger.plug();
      assert.deepEqual([await counts(page), await eventsOf(page, 2)], [[1, 1], PLUGGED]);
    });
  }

  test("a firmware reset disconnects and connects, whoever caused it", async (t) => {
    const RESETS = "d710000000";
    const ledger = await attached(t);
    const page = await visit(t);
    await open(page, "webusb");
    assert.equal(await outcome(page, RESETS), "DisconnectedDeviceDuringOperation");
    assert.deepEqual(await eventsOf(page, 4), [...UNPLUGGED, ...PLUGGED]);
    assert.equal((await ledger.call()).end, "reset");

    await assert.rejects((await ledger.transport()).exchange(Buffer.from(RESETS, "hex")));
    assert.deepEqual(await eventsOf(page, 4), [...UNPLUGGED, ...PLUGGED]);
    await open(page, "webusb");
    assert.equal(await send(page, VERSION), VERSION_REPLY);
  });

  test("a reset that follows a reply lets the reply through first", async (t) => {
    const output = `000100000050${"41".repeat(80)}00000000001e8480000000010101`;
    const commands = [
      `d72101003c0000000000000000012d964a090101010101010101010104${"00000001".repeat(2)}${"0".repeat(7)}1${"0".repeat(47)}1`,
      `d721020024${"aa".repeat(32)}00000000`,
      `d721033064${output}`,
    ];
    await attached(t);
    const page = await visit(t);
    await open(page, "webusb");
    for (const command of commands) assert.equal(await send(page, command), "9000");
    assert.deepEqual(await eventsOf(page, 4), [...UNPLUGGED, ...PLUGGED]);
  });

  test("the device kit switches apps", async (t) => {
    const ledger = await attached(t);
    const page = await visit(t);
    await open(page, "kit");
    for (const app of ["FIO", "Cardano ADA"]) {
      assert.equal(await page.evaluate((app) => transport.openApp(app), app), "completed");
      assert.equal((await ledger.state()).app, app);
    }
  });
});

describe("the end", () => {
  test("detaching leaves empty lists and no hanging promise, and later pages the browser's own API", async (t) => {
    const ledger = await attached(t, { review: "ask" });
    const page = await visit(t);
    await open(page, "webusb");
    const detach = ledger.review({ waitMs: 60_000 }).then(ledger.detachBrowser);
    const [failure, state] = await Promise.all([outcome(page, PAYMENT_KEY), detach]);
    assert.deepEqual([failure, state.browser, await counts(page)], ["DisconnectedDeviceDuringOperation", null, [0, 0]]);
    assert.deepEqual(await page.evaluate(() => navigator.hid.requestDevice({ filters: [] })), []);
    await page.reload();
    assert.match(await page.evaluate(() => String(navigator.hid.getDevices)), /native code/);
  });

  test("a page that asks all through the detaching gets an answer to each question", async (t) => {
    const ledger = await attached(t);
    const page = await visit(t);
    // With no timers, the script's last resort cannot be what answers.
    await page.evaluate(() => {
      globalThis.setInterval = () => 0;
      wallet.polling = (async () => {
        while ((await wallet.counts()).includes(1));
      })();
    });
    await ledger.detachBrowser();
    await page.evaluate(() => void wallet.polling.then(wallet.counts).then((found) => wallet.events.push(found)));
    assert.deepEqual(await eventsOf(page, 3), [...UNPLUGGED, [0, 0]]);
  });

  test("a page that floods the binding and the console harms neither itself nor the emulator", async (t) => {
    await attached(t);
    const page = await visit(t);
    await page.evaluate(() => {
      const binding = globalThis[Object.getOwnPropertyNames(globalThis).find((name) => name.startsWith("__hollowkey"))];
      for (const payload of ["x".repeat(5 << 20), "\ud800", ...Array(2000).fill("{}")]) binding(payload);
      console.log("x".repeat(5 << 20));
    });
    assert.deepEqual(await counts(page), [1, 1]);
  });

  test("Playwright's own objects are refused with the recipe", async (t) => {
    const ledger = await emulate("cardano", { browser: address });
    t.after(ledger.close);
    await assert.rejects(ledger.attachBrowser(context), /with Playwright, launch with/);
    assert.equal((await ledger.state()).browser.debugger, address);
  });
});
