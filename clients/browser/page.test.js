// A site's wallet under Playwright: where it finds the device, and what it may see.

import assert from "node:assert/strict";
import test, { describe } from "node:test";

import { paidOverTcp } from "./support/setting.js";
import { UNPLUGGED, VERSION, VERSION_REPLY, counts, eventsOf, open, outcome, send } from "./support/page.js";
import { eventually, shareBrowser } from "./support/shared.js";

const { context, site, otherSite, attached, visit } = await shareBrowser();
const paid = await paidOverTcp();

async function frameOf(page, src, allow = "") {
  const frame = await page.evaluateHandle(
    async (attributes) => {
      const frame = document.body.appendChild(Object.assign(document.createElement("iframe"), attributes));
      await new Promise((resolve) => (frame.onload = resolve));
      return frame;
    },
    { src, allow },
  );
  return frame.contentFrame();
}

describe("where it works", () => {
  test("after a click, each transport exchanges the same bytes as over TCP, under a strict policy", async (t) => {
    await attached(t, { granted: false });
    const page = await visit(t);
    assert.deepEqual(await counts(page), [0, 0]);
    await page.getByRole("button").click();
    assert.match(paid.webhid.publicKeyHex, /^0d94fa44/);
    assert.deepEqual(await page.evaluate(() => wallet.clicked), paid);
  });

  test("a dedicated worker, and a frame of another site that is allowed it", async (t) => {
    await attached(t);
    const page = await visit(t);
    const inWorker = await page.evaluate(() => {
      const worker = new Worker("wallet.js");
      worker.postMessage("pay");
      return new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));
    });
    assert.deepEqual(inWorker, { atStart: [1, 1], paid });
    const allowed = await frameOf(page, otherSite, "hid; usb");
    assert.deepEqual(await allowed.evaluate(() => wallet.payOverEach()), paid);
    assert.equal(await (await frameOf(page, otherSite)).evaluate(() => wallet.countsAtStart), "SecurityError");
  });

  test("a page that was open first, with the listeners that it had, and again with the next emulator", async (t) => {
    const page = await visit(t);
    for (const appVersion of ["7.2.1", "8.0.8"]) {
      const ledger = await attached(t, { appVersion });
      await open(page, "webhid");
      assert.equal((await send(page, VERSION)).slice(0, 2), `0${appVersion[0]}`);
      await ledger.close();
      assert.deepEqual(await eventsOf(page, 2), UNPLUGGED);
    }
  });

  test("Lace's key agent signs over WebUSB", async (t) => {
    await attached(t, { granted: false });
    const page = await visit(t, `${site}/?lax`);
    await page.addScriptTag({ url: "lace.js" });
    assert.match((await page.evaluate(() => globalThis.payWithLace())).join(), /^cd2b047d[0-9a-f]{56}$/);
  });

  test("the emulator's page says what is attached", async (t) => {
    const ledger = await attached(t);
    const page = await visit(t, ledger.url);
    await page.getByText(`Attached to ${(await ledger.state()).browser.product}`).waitFor();
  });
});

describe("grants", () => {
  const filters = [{ vendorId: 0x2c97 }];
  const request = (page, api, choice = { filters }) =>
    page.evaluate(
      ([api, choice]) =>
        navigator[api].requestDevice(choice).then(
          (got) => [got].flat().length,
          (e) => e.name,
        ),
      [api, choice],
    );

  test("requestDevice needs a click and a filter that fits", async (t) => {
    const ledger = await attached(t, { granted: false });
    await context.route(`${site}/unclicked.js`, (route) =>
      route.fulfill({
        contentType: "text/javascript",
        body: `for (const api of [navigator.hid, navigator.usb]) api.requestDevice({ filters: [] }).catch((e) => console.log(e.name));`,
      }),
    );
    await context.route(`${site}/unclicked`, (route) =>
      route.fulfill({ contentType: "text/html", body: '<script src="unclicked.js"></script>' }),
    );
    // Playwright's `evaluate` counts as a click, so this page speaks by its console.
    const [page, said] = [await visit(t, "about:blank"), []];
    page.on("console", (message) => said.push(message.text()));
    await page.goto(`${site}/unclicked`);
    await eventually(() => said.filter((text) => text === "SecurityError").length === 2);

    for (const choice of [{ filters: [{ vendorId: 0x1209 }] }, { filters, exclusionFilters: filters }]) {
      assert.deepEqual([await request(page, "hid", choice), await request(page, "usb", choice)], [0, "NotFoundError"]);
    }
    assert.equal(await request(page, "usb", {}), "TypeError");
    await ledger.unplug();
    assert.deepEqual([await request(page, "hid"), await request(page, "usb")], [0, "NotFoundError"]);
  });

  test("one belongs to a top-level origin and an API, outlasts a reload and unplugging, and ends at forget", async (t) => {
    const ledger = await attached(t, { granted: false });
    const [page, twin, stranger] = [await visit(t), await visit(t), await visit(t, otherSite)];
    assert.equal(await request(page, "hid"), 1);
    await page.reload();
    const frame = await frameOf(page, otherSite, "hid; usb");
    assert.deepEqual(await Promise.all([page, twin, frame, stranger].map(counts)), [
      [1, 0],
      [1, 0],
      [1, 0],
      [0, 0],
    ]);

    await ledger.unplug();
    await ledger.plug();
    assert.deepEqual(await counts(twin), [1, 0]);
    assert.deepEqual(await eventsOf(twin, 2), ["hid disconnect", "hid connect"]);
    assert.deepEqual([await counts(stranger), await eventsOf(stranger, 0)], [[0, 0], []]);

    await open(twin, "webhid");
    await page.evaluate(async () => (await navigator.hid.getDevices())[0].forget());
    assert.deepEqual([await counts(twin), await outcome(twin, VERSION)], [[0, 0], "InvalidStateError"]);
  });
});

describe("the objects", () => {
  test("are what wallets test for, with Chromium's errors", async (t) => {
    await attached(t);
    const seen = await (
      await visit(t)
    ).evaluate(async () => {
      const [[hid], [usb], { outcome }] = [await navigator.hid.getDevices(), await navigator.usb.getDevices(), wallet];
      const inTurn = async (...calls) => {
        const names = [];
        for (const call of calls) names.push(await outcome(call()));
        return names.join(" ");
      };
      const report = new Uint8Array(64);
      return {
        classes: [hid instanceof HIDDevice, usb instanceof USBDevice, usb.configuration instanceof USBConfiguration],
        isSame: usb === (await navigator.usb.getDevices())[0],
        // A member that is not shadowed throws when it is read.
        unshadowed: [
          [hid, HIDDevice],
          [usb, USBDevice],
        ].flatMap(([device, { prototype }]) =>
          Object.keys(prototype).filter((name) => !Object.hasOwn(Object.getPrototypeOf(device), name)),
        ),
        json: JSON.stringify([hid, usb]),
        name: usb.productName,
        hid: await inTurn(
          () => hid.sendReport(0, report),
          () => hid.open(),
          () => hid.open(),
          () => hid.sendReport(1, report),
        ),
        usb: await inTurn(
          () => usb.claimInterface(1),
          () => usb.open(),
          () => usb.claimInterface(0),
          () => usb.transferIn(3, 64),
        ),
        cancelled: await usb
          .claimInterface(1)
          .then(() => Promise.all([usb.transferIn(3, 64), usb.close()].map(outcome))),
      };
    });
    assert.deepEqual(seen, {
      classes: [true, true, true],
      isSame: true,
      unshadowed: [],
      json: "[{},{}]",
      name: "Nano S Plus (hollowkey emulator)",
      hid: "InvalidStateError ok InvalidStateError NotAllowedError",
      usb: "InvalidStateError ok SecurityError NotFoundError",
      cancelled: ["AbortError", "ok"],
    });
  });

  test("one context at a time claims WebUSB, and all that opened HID hear its replies", async (t) => {
    await attached(t);
    const [first, second] = [await visit(t), await visit(t)];
    const claim = (page) => page.evaluate(() => wallet.outcome(wallet.open("webusb")));
    assert.deepEqual([await claim(first), await claim(second)], ["ok", "TransportInterfaceNotAvailable"]);
    await first.reload();
    assert.equal(await claim(second), "ok");

    await Promise.all([open(first, "webhid"), open(second, "webhid")]);
    await second.evaluate(
      () => void (transport.device.oninputreport = ({ data }) => wallet.events.push(data.buffer.byteLength)),
    );
    assert.equal(await send(first, VERSION), VERSION_REPLY);
    assert.deepEqual(await eventsOf(second, 1), [64]);
  });
});
