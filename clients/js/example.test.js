// A wallet's tests in JavaScript, with the Cardano Foundation's client over Ledger's transport.

import assert from "node:assert/strict";
import { createRequire } from "node:module";
import test from "node:test";

import { emulate } from "./emulator.js";

// These packages load only as CommonJS.
const require = createRequire(import.meta.url);
const { Ada, HARDENED } = require("@cardano-foundation/ledgerjs-hw-app-cardano");
const SpeculosTransport = require("@ledgerhq/hw-transport-node-speculos").default;

const PAYMENT_KEY = [1852 + HARDENED, 1815 + HARDENED, HARDENED, 0, 0];

test("a key is approved, and then declined", async (t) => {
  const ledger = await emulate(t, "cardano");
  const transport = await SpeculosTransport.open({ apduPort: ledger.apduPort });
  const exportKey = () => new Ada(transport).getExtendedPublicKey({ path: PAYMENT_KEY });

  const [key, review] = await Promise.all([exportKey(), ledger.post("review/approve")]);
  assert.match(key.publicKeyHex, /^cd2b047d/);
  assert.deepEqual(review.screens[0], { title: "Export public key", body: "m/1852'/1815'/0'/0/0" });

  await Promise.all([assert.rejects(exportKey(), { code: 0x6e09 }), ledger.post("review/reject")]);
  await transport.close();
});
