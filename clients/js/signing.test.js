// The Cardano Foundation's client signs, unmodified. Node's own Ed25519 checks each signature.

import assert from "node:assert/strict";
import { createPublicKey, verify } from "node:crypto";
import { createRequire } from "node:module";
import test from "node:test";

import { emulate } from "hollowkey";

const {
  Ada, AddressType, CertificateType, CredentialParamsType, HARDENED, MessageAddressFieldType, Networks,
  TransactionSigningMode, TxOutputDestinationType, TxOutputFormat,
} = createRequire(import.meta.url)("@cardano-foundation/ledgerjs-hw-app-cardano");

const [payment, change, stake] = [0, 1, 2].map((role) => [1852 + HARDENED, 1815 + HARDENED, HARDENED, role, 0]);
const HOSKY = { policyIdHex: "a0028f350aaabe0545fdcb56b039bfb08e4bb4d8c4d7c3c7d481c235", assetNameHex: "484f534b59" };

const to = (addressHex) => ({ type: TxOutputDestinationType.THIRD_PARTY, params: { addressHex } });
const request = (parts) => ({
  signingMode: TransactionSigningMode.ORDINARY_TRANSACTION,
  tx: {
    network: Networks.Mainnet,
    inputs: [{ txHashHex: "3b".repeat(32), outputIndex: 0, path: payment }],
    outputs: [{ amount: 2_000_000, destination: to(`61${"ab".repeat(28)}`) }],
    fee: 170_000,
    ...parts,
  },
});
const texts = ({ screens }) => screens.map(({ title, body }) => `${title}: ${body}`);

function verifies(keyHex, messageHex, signatureHex) {
  const jwk = { kty: "OKP", crv: "Ed25519", x: Buffer.from(keyHex, "hex").toString("base64url") };
  const key = createPublicKey({ key: jwk, format: "jwk" });
  return verify(null, Buffer.from(messageHex, "hex"), key, Buffer.from(signatureHex, "hex"));
}

async function connect(t) {
  const ledger = await emulate("cardano");
  t.after(ledger.close);
  const ada = new Ada(await ledger.transport());

  /** Signs, checks that exactly these paths did, and gives what the user saw. */
  const sign = async (parts, signers) => {
    const [{ txHashHex, witnesses }, call] = await Promise.all([ada.signTransaction(request(parts)), ledger.approve()]);
    assert.deepEqual(witnesses.map(({ path }) => path), signers);
    await ledger.setReviewMode("approve");
    for (const { path, witnessSignatureHex } of witnesses) {
      const { publicKeyHex } = await ada.getExtendedPublicKey({ path });
      assert.ok(verifies(publicKeyHex, txHashHex, witnessSignatureHex));
    }
    return texts(call);
  };
  return { ledger, ada, sign };
}

test("a payment with tokens, whose change is not shown", async (t) => {
  const { sign } = await connect(t);
  const tokenBundle = [{ policyIdHex: HOSKY.policyIdHex, tokens: [{ assetNameHex: HOSKY.assetNameHex, amount: 1234 }] }];
  const own = { type: AddressType.BASE_PAYMENT_KEY_STAKE_KEY, params: { spendingPath: change, stakingPath: stake } };
  const outputs = [
    { format: TxOutputFormat.MAP_BABBAGE, amount: 1_500_000, tokenBundle, destination: to(`61${"ab".repeat(28)}`) },
    { amount: 8_000_000, destination: { type: TxOutputDestinationType.DEVICE_OWNED, params: own } },
  ];
  const [opening, address, ...rest] = await sign({ outputs }, [payment]);
  assert.equal(opening, "New ordinary: transaction?");
  assert.match(address, /^Send to address: addr1v/);
  assert.deepEqual(rest, [
    "Send: 1.500000 ADA",
    "Asset fingerprint: asset17q7r59zlc3dgw0venc80pdv566q6yguw03f0d9",
    "Token amount: 1,234 HOSKY",
    "Confirm: output?",
    "Transaction fee: 0.170000 ADA",
    "Confirm: transaction?",
  ]);
});

test("a delegation", async (t) => {
  const { sign } = await connect(t);
  const params = { stakeCredential: { type: CredentialParamsType.KEY_PATH, keyPath: stake }, poolKeyHashHex: "0f".repeat(28) };
  const shown = await sign({ certificates: [{ type: CertificateType.STAKE_DELEGATION, params }] }, [payment, stake]);
  assert.match(shown.at(-4), /^Delegate stake: pool1/);
  assert.deepEqual(shown.slice(-3), ["Stake key: m/1852'/1815'/0'/2/0", "Confirm: delegation?", "Confirm: transaction?"]);
});

test("a CIP-8 message", async (t) => {
  const { ledger, ada } = await connect(t);
  const messageHex = Buffer.from("hello").toString("hex");
  const message = { messageHex, signingPath: stake, hashPayload: false, addressFieldType: MessageAddressFieldType.KEY_HASH };
  const [signed, call] = await Promise.all([ada.signMessage(message), ledger.approve()]);

  const header = `a2012767${Buffer.from("address").toString("hex")}581c${signed.addressFieldHex}`;
  const cose = `846a${Buffer.from("Signature1").toString("hex")}5829${header}4045${messageHex}`;
  assert.ok(verifies(signed.signingPublicKeyHex, cose, signed.signatureHex));
  assert.ok(texts(call).includes("Message (ASCII): hello"));
});

test("a decline, and a denial with its cause", async (t) => {
  const { ledger, ada } = await connect(t);
  const fails = (parts, code) => assert.rejects(ada.signTransaction(request(parts)), { code });

  const [, declined] = await Promise.all([fails({}, 0x6e09), ledger.reject({ at: "Confirm transaction?" })]);
  assert.deepEqual([declined.end, texts(declined).at(-2)], ["declined", "Transaction fee: 0.170000 ADA"]);

  const outputs = [1, 0].map((network) => ({ amount: 1_000_000, destination: to(`6${network}${"ab".repeat(28)}`) }));
  const [, denied] = await Promise.all([fails({ outputs }, 0x6e10), ledger.approve()]);
  assert.deepEqual([denied.end, denied.cause], ["refused", "output 2: the address is on network 0 and the transaction on network 1"]);
});
