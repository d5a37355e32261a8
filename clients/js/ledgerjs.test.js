// The Cardano Foundation's client, unmodified, over our transport and both of Ledger's for Speculos.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import test from "node:test";

import { emulate } from "hollowkey";

// These packages load only as CommonJS.
const require = createRequire(import.meta.url);
const { Ada, AddressType, HARDENED, Networks } = require("@cardano-foundation/ledgerjs-hw-app-cardano");
const Tcp = require("@ledgerhq/hw-transport-node-speculos").default;
const Http = require("@ledgerhq/hw-transport-node-speculos-http").default;

const cases = readFileSync(new URL("../../tests/vectors/cardano.jsonl", import.meta.url), "utf8").trim().split("\n");
const recorded = (name) => cases.map((line) => JSON.parse(line)).find((one) => one.name === name).steps[0].data;
const joined = ({ publicKeyHex, chainCodeHex }) => publicKeyHex + chainCodeHex;
const account = [1852 + HARDENED, 1815 + HARDENED, HARDENED];
const [payment, stake] = [0, 2].map((role) => [...account, role, 0]);

const transports = {
  ours: (ledger) => ledger.transport(),
  tcp: ({ apduPort }) => Tcp.open({ apduPort }),
  http: ({ apiPort }) => Http.open({ apiPort }),
};

for (const [name, open] of Object.entries(transports)) {
  test(`keys and addresses over ${name}`, async (t) => {
    const ledger = await emulate("cardano", { review: "approve" });
    t.after(ledger.close);
    const transport = await open(ledger);
    const ada = new Ada(transport);

    const { version } = await ada.getVersion();
    assert.deepEqual([version.major, version.minor, version.patch], [7, 2, 1]);
    assert.equal((await ada.getSerial()).serialHex, recorded("serial"));

    const keys = await ada.getExtendedPublicKeys({ paths: [account, payment, stake] });
    assert.deepEqual(keys.map(joined), ["key-shelley-account-0", "key-payment-external", "key-stake"].map(recorded));
    const thousand = Array.from({ length: 1000 }, (_, index) => [...account, 0, index]);
    assert.equal(new Set((await ada.getExtendedPublicKeys({ paths: thousand })).map(joined)).size, 1000);

    const address = { type: AddressType.BASE_PAYMENT_KEY_STAKE_KEY, params: { spendingPath: payment, stakingPath: stake } };
    const request = { network: Networks.Mainnet, address };
    assert.equal((await ada.deriveAddress(request)).addressHex, recorded("address-return-and-show-base-key-key"));
    await ada.showAddress(request);
    assert.equal((await ledger.reviews()).length, 3);

    await assert.rejects(ada.getExtendedPublicKey({ path: account.slice(0, 2) }), { code: 0x6e10 });
    await ledger.setReviewMode("reject");
    await assert.rejects(ada.getExtendedPublicKey({ path: payment }), { code: 0x6e09 });
    await transport.close();
  });
}

test("the HTTP transport sees the screens, presses the buttons and notices an unplug", async (t) => {
  const ledger = await emulate("cardano");
  t.after(ledger.close);
  const transport = await transports.http(ledger);
  transport.automationEvents.subscribe(({ text }) => {
    if (["Export public key", "Confirm export"].includes(text)) transport.button("both");
  });
  assert.equal(joined(await new Ada(transport).getExtendedPublicKey({ path: payment })), recorded("key-payment-external"));
  await Promise.all([new Promise((seen) => transport.on("disconnect", seen)), ledger.unplug()]);
});
