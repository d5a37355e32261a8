// What a test asks for through the npm package either happens, or fails the test.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { createRequire } from "node:module";
import test from "node:test";
import { promisify } from "node:util";

import { Ada, HARDENED, Networks, TransactionSigningMode, TxOutputDestinationType }
  from "@cardano-foundation/ledgerjs-hw-app-cardano";
import { emulate } from "hollowkey";

const Speculos = createRequire(import.meta.url)("@ledgerhq/hw-transport-node-speculos").default;

const PAYMENT_KEY = "d710000015058000073c80000717800000000000000000000000";
const WRONG_MAGIC = { ...Networks.Mainnet, protocolMagic: 1 };
const UNMET = /decline `Confirm transactoin\?`.*asked `New ordinary transaction\?`, `Confirm transaction\?`, and completed/;

const TRANSPORTS = {
  ours: (ledger) => ledger.transport(),
  "Ledger's": ({ apduPort }) => Speculos.open({ apduPort }),
};

async function wallet(t, options, open = TRANSPORTS.ours) {
  const ledger = await emulate("cardano", options);
  const transport = await open(ledger);
  t.after(() => transport.close().then(ledger.close));
  const ada = new Ada(transport);
  const path = [1852 + HARDENED, 1815 + HARDENED, HARDENED, 0, 0];
  const destination = { type: TxOutputDestinationType.THIRD_PARTY, params: { addressHex: `61${"ab".repeat(28)}` } };
  const inputs = [{ txHashHex: "3b".repeat(32), outputIndex: 0, path }];
  const sign = (network = Networks.Mainnet) =>
    ada.signTransaction({
      signingMode: TransactionSigningMode.ORDINARY_TRANSACTION,
      tx: { network, inputs, outputs: [{ amount: 2_000_000, destination }], fee: 170_000 },
    });
  return { ledger, transport, sign };
}

for (const [whose, open] of Object.entries(TRANSPORTS)) {
  test(`a control counts from when it is called, over ${whose} transport`, async (t) => {
    const { ledger, sign } = await wallet(t, { review: "approve" }, open);
    const patient = { waitMs: 60_000 };
    for (let round = 0; round < 25; round += 1) {
      const [denied, approval] = await Promise.allSettled([sign(WRONG_MAGIC), ledger.approve(patient)]);
      assert.deepEqual([denied.reason.code, approval.value.end], [0x6e10, "refused"]);
      const [declined, refusal] = await Promise.allSettled([sign(), ledger.reject(patient)]);
      assert.deepEqual([declined.reason.code, refusal.value.screens.length], [0x6e09, 1]);
    }
    await assert.rejects(sign(WRONG_MAGIC));
    await assert.rejects(ledger.approve({ waitMs: 0 }), /within 0 ms.*The last call was refused: start/);
  });
}

test("a control in the same statement goes ahead of a bare command", async (t) => {
  const { ledger, transport } = await wallet(t, { review: "approve" });
  for (let round = 0; round < 25; round += 1) {
    const [reply] = await Promise.all([transport.exchange(Buffer.from(PAYMENT_KEY, "hex")), ledger.willReject()]);
    assert.equal(reply.toString("hex"), "6e09");
  }
});

test("a question may be named by a string, and nothing else is passed over", async (t) => {
  const { ledger, sign } = await wallet(t);
  const [, call] = await Promise.all([assert.rejects(sign()), ledger.reject("Confirm transaction?", { waitMs: 60_000 })]);
  assert.equal(call.screens.at(-1).title, "Confirm");

  await assert.rejects(ledger.reject({ title: "Confirm" }), /no option `title`; its options are at, waitMs/);
  await assert.rejects(ledger.willReject({ at: /Confirm/ }), /`at` must be a string/);
  await assert.rejects(ledger.reject(/Confirm/), /takes options in an object/);
  await assert.rejects(ledger.approve(500), /takes options in an object/);
  await assert.rejects(ledger.approve({ waitMs: -1 }), /whole number/);
  await assert.rejects(ledger.willApprove({ at: "Confirm" }), /no option `at`/);
  await assert.rejects(ledger.rejectReview("Confirm"), /takes options in an object/);
  await assert.rejects(ledger.inject({ fault: "lock", n: 2 }), /unknown field `n`/);
  assert.deepEqual((await ledger.state()).answers, []);
});

test("a question that never comes fails the wait", async (t) => {
  const { ledger, sign } = await wallet(t);
  await Promise.all([sign(), assert.rejects(ledger.reject("Confirm transactoin?", { waitMs: 60_000 }), UNMET)]);
});

for (const next of ["call", "lock", "approve", "reset", "close"]) {
  test(`a question that never comes fails the next ${next}(), and that alone`, async (t) => {
    const { ledger, sign } = await wallet(t);
    await ledger.willReject("Confirm transactoin?");
    await sign();
    await assert.rejects(ledger[next](), UNMET);
  });
}

test("a question that never comes fails a process that never closes its device", async () => {
  const script = `require("hollowkey").emulate("cardano").then(async (ledger) => {
    await ledger.willReject("Typo");
    await (await ledger.transport()).exchange(Buffer.from("${PAYMENT_KEY}", "hex"));
  })`;
  await assert.rejects(promisify(execFile)(process.execPath, ["-e", script]), { code: 1, stderr: /hollowkey: unmet answer/ });
});

test("a hash mismatch is found, in bytes or in hex", async (t) => {
  const { ledger, sign } = await wallet(t, { review: "approve" });
  await sign();
  const body = (tag) => `a300${tag}81825820${"3b".repeat(32)}00018182581d61${"ab".repeat(28)}1a001e8480021a00029810`;
  assert.equal((await ledger.call()).hashed, body(""));
  assert.deepEqual(await ledger.compare(Buffer.from(body(""), "hex")), { same: true });
  assert.match((await ledger.compare(body("d90102"))).difference, /^inputs: the wallet has tag 258/);
});

test("several things are answered ahead", async (t) => {
  const { ledger, sign } = await wallet(t);
  await ledger.willApprove({ queue: true });
  await ledger.willReject("Confirm", { queue: true });
  await sign();
  await assert.rejects(sign(), { code: 0x6e09 });
  assert.deepEqual((await ledger.calls()).map(({ end }) => end), ["completed", "declined"]);
});

test("a test that loops over a control leaves the wallet time to run", async (t) => {
  const { ledger, sign } = await wallet(t, { review: "approve" });
  let isSigned = false;
  const signing = sign().then(() => (isSigned = true));
  for (let turns = 0; !isSigned; turns += 1) {
    assert.ok(turns < 100_000);
    await ledger.unlock();
  }
  await signing;
});
