// The page, in headless Chromium. SCREENSHOT=FILE also saves a picture of it.

import assert from "node:assert/strict";
import { execFile, execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import test from "node:test";
import { promisify } from "node:util";

import { commandPath, emulate } from "hollowkey";
import { chromium } from "playwright-core";

const { Ada, HARDENED, Networks } = createRequire(import.meta.url)("@cardano-foundation/ledgerjs-hw-app-cardano");

const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();

async function visit(t, wallet) {
  const device = await emulate(wallet);
  t.after(device.close);
  const browser = await chromium.launch({ executablePath, args: ["--disable-quic"] });
  t.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1200, height: 840 } });
  const origin = `http://localhost:${device.apiPort}`;

  const complaints = [];
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  page.on("request", (request) => request.url().startsWith(origin) || complaints.push(request.url()));
  await page.goto(origin);
  await page.getByText("Test keys only").waitFor();

  const hollowkey = (line) => {
    const args = [...line.split(" "), "--device", `tcp://localhost:${device.apduPort}`];
    const env = { ...process.env, HOLLOWKEY_PIN: "1234" };
    return promisify(execFile)(commandPath(), args, { env }).then(() => 0, ({ code }) => code);
  };
  const click = (name) => page.getByRole("button", { name, exact: true }).click();
  return { device, page, hollowkey, click, complaints };
}

test("the Ledger's page", async (t) => {
  const { page, hollowkey, click, complaints } = await visit(t, "cardano");
  const shows = (text) => page.getByAltText(text).waitFor();
  await shows("is ready");

  const declined = hollowkey("export cardano 1852h/1815h/101h");
  await shows("Unusual request");
  await click("Both buttons");
  for (const key of ["ArrowDown", "ArrowRight", "ArrowLeft"]) await page.keyboard.press(key);
  await click("Right button");
  await shows("Reject?");
  await page.keyboard.press("ArrowDown");
  assert.equal(await declined, 4);
  await page.getByText("the request was declined on the device").waitFor();

  const approved = hollowkey("export cardano 1852h/1815h/0h/0/0 --show");
  await click("Approve");
  await shows("Payment key path");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("ArrowDown");
  await shows("Address (1/2)");
  await page.getByText("waiting for the user").waitFor();
  await click("Approve");
  assert.equal(await approved, 0);
  await page.getByText("Reviews so far").click();
  await page.getByText("Declined: Unusual request").waitFor();

  await click("Lock");
  await shows("Locked");
  assert.equal(await hollowkey("export cardano"), 3);
  await click("Unlock");
  await page.getByLabel("Command").fill("3");
  await click("Inject");
  await page.getByText("Command 3 from now: status 6E09").waitFor();
  assert.equal(await hollowkey("export cardano"), 4);

  await click("Quit app");
  await click("Open FIO");
  await shows("Waiting for");
  await click("Unplug");
  await click("Plug in");
  await click("Reset");
  await shows("is ready");
  await page.getByText("Nothing yet").waitFor();
  assert.deepEqual(complaints, []);
});

test("a transaction so far, and the cause of its denial", async (t) => {
  const { device, page, click, complaints } = await visit(t, "cardano");
  const output = (network) => ({
    amount: 12_500_000,
    destination: { type: "third_party", params: { addressHex: `6${network}${"5c".repeat(28)}` } },
  });
  const inputs = [{ txHashHex: "3b".repeat(32), outputIndex: 0, path: [1852 + HARDENED, 1815 + HARDENED, HARDENED, 0, 0] }];
  const ada = new Ada(await device.transport());
  const pay = (outputs) => ada.signTransaction({ signingMode: "ordinary_transaction", tx: { network: Networks.Mainnet, inputs, outputs, fee: 170_000 } });
  const call = page.locator("#call");

  const denied = assert.rejects(pay([output(1), output(0)]), { code: 0x6e10 });
  await click("Approve");
  await click("Continue");
  await denied;
  await call.getByText("output 2: the address is on network 0 and the transaction on network 1").waitFor();

  const signed = pay([output(1)]);
  await click("Approve");
  await call.getByText("This call so far").waitFor();
  await call.getByText("12.500000 ADA").waitFor();
  await page.getByAltText("Send to address").waitFor();
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT, fullPage: true });
  await click("Approve the rest");
  assert.equal((await signed).witnesses.length, 1);
  await call.getByText("completed").waitFor();
  assert.deepEqual(complaints, []);
});

test("the card's page", async (t) => {
  const { page, hollowkey, click, complaints } = await visit(t, "cryptnox");
  assert.equal(await hollowkey("card derive 44h/60h/0h"), 0);
  await page.getByText("m/44'/60'/0'", { exact: true }).waitFor();
  await page.getByText("verify the PIN (hidden)").waitFor();
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT.replace(".png", "-card.png") });

  await click("Pull the card out");
  await page.getByText("Put the card back").waitFor();
  assert.equal(await hollowkey("export cryptnox"), 3);
  await click("Put the card back");
  await page.getByText("Pull the card out").waitFor();
  assert.equal(await hollowkey("export cryptnox"), 0);
  assert.deepEqual(complaints, []);
});
