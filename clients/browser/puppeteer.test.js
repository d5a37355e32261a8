// Under Puppeteer, with two browsers at once.

import assert from "node:assert/strict";
import test from "node:test";

import { emulate } from "hollowkey";
import puppeteer from "puppeteer-core";

import { ARGS, executablePath, paidOverTcp, serveSite } from "./support/setting.js";
import { eventually } from "./support/shared.js";

test("two emulators on two browsers do not mix, and each outlives its browser", async (t) => {
  const [site] = await serveSite();
  const sides = [];
  for (const passphrase of ["one", "two"]) {
    const ledger = await emulate("cardano", { review: "approve", passphrase });
    t.after(ledger.close);
    const browser = await puppeteer.launch({ executablePath, args: ARGS, timeout: 120_000 });
    t.after(() => browser.close());
    await ledger.attachBrowser(browser);
    const [page] = await browser.pages();
    await page.goto(site, { timeout: 120_000 });
    sides.push({ ledger, browser, page, paid: await paidOverTcp({ passphrase }) });
  }
  assert.notEqual(sides[0].paid.kit.publicKeyHex, sides[1].paid.kit.publicKeyHex);

  await Promise.all(sides.map(({ page }) => page.click("button")));
  for (const { ledger, browser, page, paid } of sides) {
    assert.deepEqual(await page.evaluate(() => wallet.clicked), paid);
    await browser.close();
    await eventually(async () => (await ledger.state()).browser === null);
  }
});
