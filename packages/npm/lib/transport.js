// Ledger's `Transport` over the APDU port.

const { once } = require("node:events");
const { connect } = require("node:net");

const { default: Transport } = require("@ledgerhq/hw-transport");
const { DisconnectedDevice, DisconnectedDeviceDuringOperation } = require("@ledgerhq/hw-transport/errors");

const LENGTH = 4;
const STATUS = 2;
const GONE = "the virtual Ledger was unplugged, reset or closed";

class LedgerTransport extends Transport {
  #socket;
  #received = Buffer.alloc(0);
  #closedByHost = false;
  /** @type {{ resolve: (reply: Buffer) => void, reject: (error: Error) => void } | undefined} */
  #waiting;

  /** @param {import("node:net").Socket} socket */
  constructor(socket) {
    super();
    this.#socket = socket.unref();
    socket.on("data", (/** @type {Buffer} */ bytes) => this.#receive(bytes));
    socket.on("error", () => socket.destroy());
    socket.on("close", () => {
      this.#waiting?.reject(new DisconnectedDeviceDuringOperation(GONE));
      if (!this.#closedByHost) this.emit("disconnect", new DisconnectedDevice(GONE));
    });
  }

  /** @param {Buffer} apdu @returns {Promise<Buffer>} */
  exchange(apdu) {
    return this.exchangeAtomicImpl(async () => {
      if (this.#socket.destroyed) throw new DisconnectedDevice(GONE);
      const length = Buffer.alloc(LENGTH);
      length.writeUInt32BE(apdu.length);
      // Only an exchange under way keeps the process alive.
      this.#socket.ref().write(Buffer.concat([length, apdu]));
      try {
        return await new Promise((resolve, reject) => (this.#waiting = { resolve, reject }));
      } finally {
        this.#socket.unref();
      }
    });
  }

  async close() {
    this.#closedByHost = true;
    this.#socket.destroy();
  }

  /** @param {Buffer} bytes */
  #receive(bytes) {
    const frame = Buffer.concat([this.#received, bytes]);
    const isWhole = frame.length >= LENGTH && frame.length >= LENGTH + frame.readUInt32BE() + STATUS;
    this.#received = isWhole ? Buffer.alloc(0) : frame;
    if (isWhole) this.#waiting?.resolve(frame.subarray(LENGTH));
  }
}

/** @param {string} host @param {number} port @returns {Promise<LedgerTransport>} */
async function openTransport(host, port) {
  const socket = connect({ host, port, noDelay: true });
  await once(socket, "connect");
  return new LedgerTransport(socket);
}

module.exports = { openTransport };
