// Lace's key agent, unmodified, over our transport and over the USB stand-in.

import assert from "node:assert/strict";
import { execFile, spawnSync } from "node:child_process";
import test from "node:test";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

import { emulate } from "hollowkey";

import { LedgerKeyAgent, PAYEE, account, dependencies, pay } from "./lace-wallet.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const hasNamespaces = process.env.HOLLOWKEY_HAS_NAMESPACES || spawnSync("unshare", ["--map-root-user", "--mount", "true"]).status === 0;
const onUsb = { skip: !hasNamespaces && "NOT RUN: Lace over USB, as user namespaces are withheld" };

async function assertPaid(ledger, { accountKey, verified }) {
  assert.match(accountKey, /^0d94fa44/);
  assert.match(verified.join(), /^cd2b047d[0-9a-f]{56}$/);
  const shown = (await ledger.call()).screens.map(({ body }) => body);
  assert.deepEqual(shown.filter((body) => /^addr|ADA$/.test(body)), [PAYEE, "2.000000 ADA", "0.170000 ADA"]);
}

/** Makes an agent in a process that finds the Ledger on USB, and gives the value of `script` there. */
async function overUsb(ledger, script) {
  const program = `
    import { LedgerKeyAgent, account, dependencies, pay } from "./lace-wallet.js";
    const agent = await LedgerKeyAgent.createWithDevice(account, dependencies);
    console.log(JSON.stringify(await (async () => { ${script} })()));`;
  const command = ["--ledger", String(ledger.apduPort), process.execPath, "--input-type=module", "-e", program];
  const { stdout } = await promisify(execFile)(here("../python/with-usb"), command, { cwd: here(".") });
  return JSON.parse(stdout);
}

async function approving(t) {
  const ledger = await emulate("cardano", { review: "approve" });
  t.after(ledger.close);
  return ledger;
}

test("Lace exports an account and signs over our transport", async (t) => {
  const ledger = await approving(t);
  const connected = { ...account, deviceConnection: await LedgerKeyAgent.createDeviceConnection(await ledger.transport()) };
  const extendedAccountPublicKey = await LedgerKeyAgent.getXpub(connected);
  const agent = new LedgerKeyAgent({ ...connected, extendedAccountPublicKey }, dependencies);
  await assertPaid(ledger, await pay(agent));

  await ledger.setReviewMode("reject");
  await assert.rejects(pay(agent), /Transaction signing aborted/);
});

test("Lace exports an account and signs over USB", onUsb, async (t) => {
  const ledger = await approving(t);
  await assertPaid(ledger, await overUsb(ledger, "return pay(agent);"));
});

test("a call that is not given the agent's connection opens a second, and spoils the first", onUsb, async (t) => {
  const ledger = await approving(t);
  const script = (connection) => `
    await LedgerKeyAgent.getAppVersion("node", ${connection});
    const outcome = await pay(agent).then(() => "signed", (error) => error.message);
    return [LedgerKeyAgent.deviceConnections.length, outcome];`;
  assert.deepEqual(await overUsb(ledger, script("agent.deviceConnection")), [1, "signed"]);
  const [connections, outcome] = await overUsb(ledger, script("undefined"));
  assert.equal(connections, 2);
  assert.match(outcome, /Invalid channel/);
});
