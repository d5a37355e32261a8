// The page, in headless Chromium. SCREENSHOT=FILE also saves a picture of it.

import assert from "node:assert/strict";
import { execFile, spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import test from "node:test";
import { promisify } from "node:util";

import { commandPath, emulate } from "hollowkey";
import { chromium } from "playwright-core";

const { Ada, HARDENED, Networks } = createRequire(import.meta.url)("@cardano-foundation/ledgerjs-hw-app-cardano");

const executablePath = process.env.CHROMIUM ?? spawnSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).stdout.trim();
const needsChromium = { skip: !executablePath && !process.env.HOLLOWKEY_HAS_CHROMIUM && "NOT RUN: chromium is not installed" };

const MARKUP = "<i>x</i>";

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
  const staysText = async (selector) => {
    await page.locator(selector, { hasText: MARKUP }).waitFor();
    assert.equal(await page.locator("i").count(), 0);
  };
  return { device, page, hollowkey, click, staysText, complaints };
}

test("the Ledger's page", needsChromium, async (t) => {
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

test("a transaction so far, and the cause of its denial", needsChromium, async (t) => {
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

test("a remedy, and a hash mismatch", needsChromium, async (t) => {
  const { device, page, click, staysText, complaints } = await visit(t, "cardano");
  const ada = new Ada(await device.transport());
  const sign = (signingMode, purpose) => ada.signTransaction({
    signingMode,
    tx: { network: Networks.Mainnet, inputs: [{ txHashHex: "3b".repeat(32), outputIndex: 0, path: null }], outputs: [], fee: 10 },
    additionalWitnessPaths: [[purpose + HARDENED, 1815 + HARDENED, HARDENED, 0, 0]],
  });
  await page.getByLabel("New reviews").selectOption("approve");
  while ((await device.state()).review_mode !== "approve") await page.waitForTimeout(10);

  await assert.rejects(sign("ordinary_transaction", 1854), { code: 0x6e10 });
  for (const place of ["#call", "#exchanges"]) await page.locator(place).getByText("send it in multisig or Plutus mode").waitFor();
  await sign("multisig_transaction", 1854);
  await page.locator("#call-remedy").waitFor({ state: "hidden" });

  const compare = async (tag, answer) => {
    await page.getByLabel("The wallet's transaction").fill(`a300${tag}81825820${"3b".repeat(32)}000180020a`);
    await click("Compare");
    await page.getByRole("status").getByText(answer).waitFor();
  };
  await compare("d90102", "inputs: the wallet has tag 258, and the device has none");
  await compare("", "The device hashed exactly this body.");
  await page.getByLabel("The wallet's transaction").fill(`a10268${Buffer.from(MARKUP).toString("hex")}`);
  await click("Compare");
  await staysText("#compared");
  assert.deepEqual(complaints, []);
});

test("text from a host stays text", needsChromium, async (t) => {
  const { device, page, click, staysText, complaints } = await visit(t, "fio");
  const transport = await device.transport();
  // FIO's app shows any notice, and a cause quotes the title of a value.
  const step = (p1, fixed) => transport.send(0xd7, 0x20, p1, 0, Buffer.from([fixed.length, 0, ...fixed]));
  const notice = [MARKUP.length, ...Buffer.from(MARKUP)];

  const shown = step(3, [...notice, ...notice]);
  for (const selector of ["#review dt", "#review dd", "#call-screens dt", "#call-screens dd", "#exchanges"]) await staysText(selector);
  await click("Continue");
  await shown;
  await page.getByText("Reviews so far").click();
  await staysText("#reviews");

  await device.willReject({ at: MARKUP });
  await assert.rejects(step(4, [...Buffer.alloc(19), ...notice]));
  for (const selector of ["#call-cause", "#call-unmet", "#exchanges samp"]) await staysText(selector);
  await assert.rejects(device.reset(), /unmet answer/);
  assert.deepEqual(complaints, []);
});

test("the card's page", needsChromium, async (t) => {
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
