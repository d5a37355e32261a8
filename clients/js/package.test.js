// The npm package itself: its controls, its transport, and how its devices end.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import test from "node:test";
import { setTimeout } from "node:timers/promises";
import { promisify } from "node:util";

import { commandPath, emulate } from "hollowkey";

const VERSION = Buffer.from("d700000000", "hex");
const PAYMENT_KEY = Buffer.from("d710000015058000073c80000717800000000000000000000000", "hex");
const status = (reply) => reply.subarray(-2).toString("hex");

async function connected(t, options) {
  const ledger = await emulate("cardano", options);
  t.after(ledger.close);
  return { ledger, transport: await ledger.transport() };
}

async function isListening(port) {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect").then(() => Boolean(socket.destroy()), () => false);
}

test("options become flags", async (t) => {
  const fio = await emulate("fio", { appVersion: "0.0.3", review: "reject", expert: false, passphrase: undefined });
  t.after(fio.close);
  const { app, version, review_mode } = await fio.state();
  assert.deepEqual([app, version, review_mode], ["FIO", "0.0.3", "reject"]);

  const keys = new Set();
  for (const options of [{}, { passphrase: null, seed: null }, { passphrase: "--odd one" }, { seed: `hex:${"07".repeat(64)}` }]) {
    const { transport } = await connected(t, { review: "approve", ...options });
    keys.add((await transport.exchange(PAYMENT_KEY)).toString("hex"));
  }
  assert.equal(keys.size, 3);
});

test("a device that cannot start says why", async () => {
  await assert.rejects(emulate("bitcoin"), /did not start.*invalid value 'bitcoin'/);
  for (const [wallet, options, named] of [
    ["cardano", { review: "aprove" }, /'aprove' for `review`/],
    ["cardano", { appVersion: "9" }, /9/],
    ["cardano", { blindSigning: true }, /`blindSigning` is only for/],
    ["cardano", { blank: true }, /no option `blank`/],
    ["cardano", { passphrase: true }, /`passphrase` must be a string/],
    ["cryptnox", { blank: true, seed: "hex:07" }, /`seed` does not go with `blank`/],
    ["cryptnox", { blank: true, passphrase: "x" }, /`passphrase` does not go with `blank`/],
  ]) {
    await assert.rejects(emulate(wallet, options), ({ message }) => named.test(message) && !message.includes("--"));
  }
  await assert.rejects(emulate("cardano", { seed: "secret" }), /a mnemonic has 12/);
  await assert.rejects(emulate("cardano", { seed: "" }), /the seed is empty/);
  await assert.rejects(emulate("cardano", { reviev: "approve" }), /no option `reviev`; its options are .*review/);
});

test("reviews are answered whole or by the buttons", async (t) => {
  const { ledger, transport } = await connected(t);
  const [key, review] = await Promise.all([transport.exchange(PAYMENT_KEY), ledger.approveReview()]);
  assert.match(key.toString("hex"), /^cd2b047d.{120}9000$/);
  assert.equal(review.screens[0].body, "m/1852'/1815'/0'/0/0");
  const [refusal] = await Promise.all([transport.exchange(PAYMENT_KEY), ledger.rejectReview()]);
  assert.equal(status(refusal), "6e09");

  const pending = transport.exchange(PAYMENT_KEY);
  assert.deepEqual(await ledger.review(), review);
  await assert.rejects(transport.exchange(VERSION), { name: "TransportRaceCondition" });
  assert.equal((await ledger.press("both")).screen[0], "Confirm export");
  await ledger.press("both");
  assert.deepEqual(await pending, key);
  assert.deepEqual((await ledger.reviews()).map(({ answer }) => answer), ["approve", "reject", "approve"]);
  await assert.rejects(ledger.review({ waitMs: 1 }), /no review came within 1 ms/);
});

test("a call is answered before it comes, or while it waits", async (t) => {
  const { ledger, transport } = await connected(t);
  await ledger.willReject({ at: "Confirm export public key?" });
  assert.equal(status(await transport.exchange(PAYMENT_KEY)), "6e09");
  assert.equal((await ledger.call()).end, "declined");
  await ledger.willApprove();
  assert.equal(status(await transport.exchange(PAYMENT_KEY)), "9000");

  for (const [answer, end, word] of [["approve", "completed", "9000"], ["reject", "declined", "6e09"]]) {
    const [reply, call] = await Promise.all([transport.exchange(PAYMENT_KEY), ledger[answer]()]);
    assert.deepEqual([call.end, status(reply)], [end, word]);
  }
  await assert.rejects(ledger.approve({ waitMs: 1 }), /within 1 ms/);
});

test("the random bytes that are set are the ones that FIO draws", async (t) => {
  const cases = readFileSync(new URL("../../tests/vectors/fio-signing.jsonl", import.meta.url), "utf8").split("\n");
  const { steps } = JSON.parse(cases.find((line) => line.includes('"random"')));
  const encrypt = steps.find((step) => step.random);
  const ledger = await emulate("fio", { review: "approve" });
  t.after(ledger.close);
  const transport = await ledger.transport();

  await ledger.setRandom(Buffer.from(encrypt.random, "hex"));
  await transport.exchange(Buffer.from(steps[0].apdu, "hex"));
  assert.equal((await transport.exchange(Buffer.from(encrypt.apdu, "hex"))).toString("hex"), `${encrypt.data}9000`);
});

test("a transport has a model, and gives up after abortTimeoutMs without mixing replies up", async (t) => {
  const { ledger, transport } = await connected(t, { review: "approve" });
  assert.equal(transport.deviceModel.id, "nanoSP");
  await ledger.inject({ fault: "delay", ms: 600_000, command: "d710" });
  await assert.rejects(transport.exchange(PAYMENT_KEY, { abortTimeoutMs: 50 }), { name: "TransportExchangeTimeoutError" });
  assert.equal((await transport.exchange(VERSION)).toString("hex"), "070201009000");
});

test("a seed from the environment is used, and said to be", async () => {
  const script = (options) => `require("hollowkey").emulate("cardano", ${JSON.stringify(options)}).then(async (ledger) => {
    const reply = await (await ledger.transport()).exchange(Buffer.from("${PAYMENT_KEY.toString("hex")}", "hex"));
    process.stdout.write(reply.toString("hex"));
  })`;
  const seed = `hex:${"07".repeat(64)}`;
  const env = { ...process.env, HOLLOWKEY_SEED: seed };
  const run = (options) => promisify(execFile)(process.execPath, ["-e", script({ review: "approve", ...options })], { env });
  const [inherited, given] = [await run({}), await run({ seed })];
  assert.equal(inherited.stdout, given.stdout);
  assert.match(inherited.stderr, /the seed comes from HOLLOWKEY_SEED/);
  assert.doesNotMatch(given.stderr, /HOLLOWKEY_SEED/);
});

test("a Ledger is locked, faulted, switched and reset", async (t) => {
  const { ledger, transport } = await connected(t);
  await ledger.lock();
  assert.equal(status(await transport.exchange(VERSION)), "5515");
  await ledger.unlock();
  await ledger.inject({ fault: "status", status: "6F00" });
  await assert.rejects(transport.send(0xd7, 0, 0, 0), { statusCode: 0x6f00 });
  const [first, second] = await ledger.exchanges();
  assert.deepEqual(await ledger.exchanges({ after: first.id }), [second]);

  assert.equal((await ledger.quit()).app, "BOLOS");
  assert.equal((await ledger.open("fio")).app, "FIO");
  await assert.rejects(ledger.open("bitcoin"), /no such app/);
  assert.equal((await ledger.reset()).app, "Cardano ADA");
});

test("a transport fails as Ledger's do when the cable is pulled", async (t) => {
  const { ledger, transport } = await connected(t);
  const noticed = new Promise((resolve) => transport.on("disconnect", resolve));
  const cut = assert.rejects(transport.exchange(PAYMENT_KEY), { name: "DisconnectedDeviceDuringOperation" });
  await ledger.review();
  await Promise.all([ledger.unplug(), cut, noticed]);
  await assert.rejects(transport.exchange(VERSION), { name: "DisconnectedDevice" });
  await ledger.plug();
  assert.equal(status(await (await ledger.transport()).exchange(VERSION)), "9000");
});

test("a card is pulled out and put back", async (t) => {
  const card = await emulate("cryptnox");
  t.after(card.close);
  assert.equal((await card.remove()).inserted, false);
  assert.equal((await card.insert()).inserted, true);

  const env = { ...process.env, HOLLOWKEY_PIN: "1234" };
  await promisify(execFile)(commandPath(), ["export", "cryptnox", `--device=tcp://127.0.0.1:${card.apduPort}`], { env });
  assert.equal((await card.state()).channel_open, true);
  assert.equal((await card.powerCycle()).channel_open, false);
});

test("closing frees the ports, and may be done twice", async () => {
  const ledger = await emulate("cardano");
  assert.ok(await isListening(ledger.apiPort));
  await ledger[Symbol.asyncDispose]();
  assert.ok(!(await isListening(ledger.apiPort)));
  await ledger.close();
});

for (const [how, ending] of Object.entries({ ends: "", "is killed": "process.kill(process.pid, 'SIGKILL')" })) {
  test(`a device that nobody closed goes when its process ${how}`, { timeout: 60_000 }, async (t) => {
    const script = `require("hollowkey").emulate("cardano").then(async (ledger) => {
      await ledger.transport();
      process.stdout.write(String(ledger.apiPort), () => { ${ending} });
    })`;
    const { stdout } = await promisify(execFile)(process.execPath, ["-e", script]).catch((killed) => killed);
    assert.match(stdout, /^\d+$/);
    while (await isListening(Number(stdout))) await setTimeout(20, undefined, { signal: t.signal });
  });
}
