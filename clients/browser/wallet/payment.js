// What every test signs. It runs in Node and in the browser, over any of Ledger's transports.

import ledgerjs from "@cardano-foundation/ledgerjs-hw-app-cardano/dist/Ada.js";

const { Ada, AddressType, HARDENED, Networks, TransactionSigningMode, TxOutputDestinationType } = ledgerjs;

const account = [1852 + HARDENED, 1815 + HARDENED, HARDENED];
const change = { spendingPath: [...account, 1, 0], stakingPath: [...account, 2, 0] };
const to = (type, amount, params) => ({ amount, destination: { type, params } });

export const pay = (transport) =>
  new Ada(transport).signTransaction({
    signingMode: TransactionSigningMode.ORDINARY_TRANSACTION,
    tx: {
      network: Networks.Mainnet,
      inputs: [0, 1].map((index) => ({ txHashHex: "3b".repeat(32), outputIndex: index, path: [...account, 0, index] })),
      outputs: [
        to(TxOutputDestinationType.THIRD_PARTY, 2_000_000, { addressHex: `01${"ab".repeat(56)}` }),
        to(TxOutputDestinationType.DEVICE_OWNED, 7_830_000, {
          type: AddressType.BASE_PAYMENT_KEY_STAKE_KEY,
          params: change,
        }),
      ],
      fee: 170_000,
    },
  });

/** Has every exchange over `transport` noted in the list that it gives. */
export function record(transport) {
  const [exchanges, exchange] = [[], transport.exchange.bind(transport)];
  transport.exchange = async (command) => {
    const reply = await exchange(command);
    exchanges.push(`${command.toString("hex")} ${reply.toString("hex")}`);
    return reply;
  };
  return exchanges;
}

/** Closes the transport, and gives the key, the signatures and every byte exchanged. */
export async function exportAndPay(transport) {
  const exchanges = record(transport);
  try {
    const { publicKeyHex } = await new Ada(transport).getExtendedPublicKey({ path: account });
    return { publicKeyHex, signed: await pay(transport), exchanges };
  } finally {
    await transport.close();
  }
}
