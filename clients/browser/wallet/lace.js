// Lace's key agent, unmodified, as its popup uses it.

import { Cardano, Serialization } from "@cardano-sdk/core";
import { Ed25519PublicKey, Ed25519Signature, SodiumBip32Ed25519 } from "@cardano-sdk/crypto";
import { LedgerKeyAgent } from "@cardano-sdk/hardware-ledger";

/** Finds the device again by what Lace keeps of it, and gives the keys whose signatures hold. */
globalThis.payWithLace = async () => {
  const { vendorId, productId, serialNumber } = await navigator.usb.requestDevice({ filters: [{ vendorId: 0x2c97 }] });
  const isKept = (other) =>
    other.vendorId === vendorId && other.productId === productId && other.serialNumber === serialNumber;
  const deviceConnection = await LedgerKeyAgent.establishDeviceConnection(
    "web",
    (await navigator.usb.getDevices()).find(isKept),
  );
  const agent = await LedgerKeyAgent.createWithDevice(
    { chainId: Cardano.ChainIds.Mainnet, communicationType: "web", deviceConnection },
    { bip32Ed25519: await SodiumBip32Ed25519.create(), logger: console },
  );

  const [own, txId] = [await agent.deriveAddress({ type: 0, index: 0 }, 0), "3b".repeat(32)];
  const outputs = [{ address: own.address, value: { coins: 2_000_000n } }];
  const body = Serialization.TransactionBody.fromCore({ inputs: [{ txId, index: 0 }], outputs, fee: 170_000n });
  const signed = await agent.signTransaction(body, {
    knownAddresses: [own],
    txInKeyPathMap: { [`${txId}_0`]: { role: 0, index: 0 } },
  });
  const holds = ([key, signature]) =>
    Ed25519PublicKey.fromHex(key).verify(Ed25519Signature.fromHex(signature), body.hash());
  return Promise.all([...signed].map(async (witness) => (await holds(witness)) && witness[0]));
};
