// A payment as Lace makes it, with its own key agent and serializer.

import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const { Cardano, Serialization } = require("@cardano-sdk/core");
const { Ed25519PublicKey, Ed25519Signature, SodiumBip32Ed25519 } = require("@cardano-sdk/crypto");
export const { LedgerKeyAgent } = require("@cardano-sdk/hardware-ledger");

export const PAYEE = "addr1v9ux8dwy800s5pnq327g9uzh8f2fw98ldytxqaxumh3e8kqumfr6d";
export const account = { accountIndex: 0, chainId: Cardano.ChainIds.Mainnet, communicationType: "node", purpose: 1852 };
export const dependencies = { bip32Ed25519: await SodiumBip32Ed25519.create(), logger: console };

/** Signs a payment with change. The agent itself compares the device's hash with its own. */
export async function pay(agent) {
  const own = await agent.deriveAddress({ type: 0, index: 0 }, 0);
  const txId = "3b".repeat(32);
  const body = Serialization.TransactionBody.fromCore({
    inputs: [{ txId, index: 0 }],
    outputs: [
      { address: PAYEE, value: { coins: 2_000_000n } },
      { address: own.address, value: { coins: 7_830_000n } },
    ],
    fee: 170_000n,
  });
  const context = { knownAddresses: [own], txInKeyPathMap: { [`${txId}_0`]: { role: 0, index: 0 } } };
  const verified = [];
  for (const [key, signature] of await agent.signTransaction(body, context)) {
    if (await Ed25519PublicKey.fromHex(key).verify(Ed25519Signature.fromHex(signature), body.hash())) verified.push(key);
  }
  return { accountKey: agent.extendedAccountPublicKey, verified };
}
