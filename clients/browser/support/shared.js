// One Chromium for a file's tests, and for each test an emulator and pages of its own.

import { after } from "node:test";
import { setTimeout } from "node:timers/promises";

import { emulate } from "hollowkey";

import { launch, serveSite } from "./setting.js";

export async function shareBrowser(args) {
  const [{ context, address, close }, [site, otherSite]] = await Promise.all([launch(args), serveSite()]);
  after(close);

  const attached = async (t, { granted = true, ...options } = {}) => {
    const ledger = await emulate("cardano", { review: "approve", ...options });
    t.after(ledger.close);
    await ledger.attachBrowser(address, { granted });
    return ledger;
  };
  const visit = async (t, url = site) => {
    const page = await context.newPage();
    t.after(() => page.close());
    await page.goto(url);
    return page;
  };
  return { context, address, site, otherSite, attached, visit };
}

/** Playwright's own waiting evaluates text, which the strict policy forbids. */
export async function eventually(condition) {
  for (const start = Date.now(); !(await condition()); await setTimeout(20)) {
    if (Date.now() - start > 60_000) throw new Error(`it never happened: ${condition}`);
  }
}
