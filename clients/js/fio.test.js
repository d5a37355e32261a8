// FIO's own library at the other end of the virtual app's signatures and encryption.
// The steps are those of a recorded funds request, with the library's key as the peer's.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import test from "node:test";
import { TextDecoder, TextEncoder } from "node:util";

import { emulate } from "hollowkey";

const { Ecc, Fio } = createRequire(import.meta.url)("@fioprotocol/fiojs");

const cases = readFileSync(new URL("../../tests/vectors/fio-signing.jsonl", import.meta.url), "utf8").trim().split("\n");
const { steps } = cases.map((line) => JSON.parse(line)).find(({ name }) => name === "sign-newfundsreq");
const PATH = "052c000080eb000080000000800000000000000000";
const peer = Ecc.PrivateKey.fromSeed("the other party");
const peerPoint = peer.toPublic().toUncompressed().toHex();
const coders = { textEncoder: new TextEncoder(), textDecoder: new TextDecoder() };

async function connect(t) {
  const ledger = await emulate("fio", { review: "approve" });
  t.after(ledger.close);
  const transport = await ledger.transport();
  const send = async (ins, p1, p2, hex = "") => (await transport.send(0xd7, ins, p1, p2, Buffer.from(hex, "hex"))).subarray(0, -2);
  const deviceKey = (await send(0x10, 2, 0, PATH)).subarray(65).toString();
  const cipher = Fio.createSharedCipher({ privateKey: peer.toWif(), publicKey: deviceKey, ...coders });
  return { ledger, send, deviceKey, cipher };
}

test("fiojs recovers the signing key, and decrypts what the device encrypted", async (t) => {
  const { send, deviceKey, cipher } = await connect(t);
  const replies = [];
  for (const { apdu } of steps.filter(({ apdu }) => apdu.startsWith("d720"))) {
    const [p1, p2] = Buffer.from(apdu.slice(4, 8), "hex");
    replies.push(await send(0x20, p1, p2, p1 === 8 ? `0041${peerPoint}` : apdu.slice(10)));
  }

  const signed = replies.pop();
  const signature = Ecc.Signature.fromBuffer(signed.subarray(0, 65));
  assert.equal(signature.recoverHash(signed.subarray(65)).toString(), deviceKey);
  assert.deepEqual(cipher.decrypt("new_funds_content", Buffer.concat(replies).toString()), {
    payee_public_address: "bc1qzgsnxtjgardyxsz3ge4na7e9valrsgacnnzfxs",
    amount: "29.453633",
    chain_code: "ADA",
    token_code: "SOL",
    memo: "marlin for sable",
    hash: null,
    offline_url: null,
  });
});

test("the device decrypts what fiojs encrypted", async (t) => {
  const { ledger, send, cipher } = await connect(t);
  const content = { payee_public_address: "addr1v", amount: "1.5", chain_code: "ADA", token_code: "ADA", memo: "lunch", hash: null, offline_url: null };
  await send(0x30, 1, 0, Buffer.from(cipher.encrypt("new_funds_content", content), "base64").toString("hex"));
  await send(0x30, 2, 1, peerPoint + PATH);

  assert.equal((await send(0x30, 3, 0)).subarray(3).toString(), "\x06addr1v\x031.5\x03ADA\x03ADA\x01\x05lunch\0\0");
  const { screens, end } = await ledger.call();
  assert.deepEqual([end, screens.at(-2)], ["completed", { title: "Memo", body: "lunch", question: false }]);
});
