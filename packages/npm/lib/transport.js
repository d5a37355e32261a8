// Ledger's `Transport` over the APDU port.

const { once } = require("node:events");
const { connect } = require("node:net");
const { clearTimeout, setTimeout } = require("node:timers");

const { DeviceModelId, getDeviceModel } = require("@ledgerhq/devices");
const { default: Transport } = require("@ledgerhq/hw-transport");
const errors = require("@ledgerhq/hw-transport/errors");

/** @import { Socket } from "node:net" */

const LENGTH = 4;
const STATUS = 2;
const GONE = "the virtual Ledger was unplugged, reset or closed";

class LedgerTransport extends Transport {
  #connect;
  #socket;
  #received = Buffer.alloc(0);
  #closedByHost = false;
  /** @type {{ resolve: (reply: Buffer) => void, reject: (error: Error) => void } | undefined} */
  #waiting;

  /** @param {Socket} socket @param {() => Socket} connect */
  constructor(socket, connect) {
    super();
    this.deviceModel = getDeviceModel(DeviceModelId.nanoSP);
    this.#connect = connect;
    this.#socket = this.#adopt(socket);
  }

  /** @param {Buffer} apdu @param {{ abortTimeoutMs?: number }} [options] @returns {Promise<Buffer>} */
  exchange(apdu, { abortTimeoutMs } = {}) {
    return this.exchangeAtomicImpl(async () => {
      const frame = Buffer.concat([Buffer.alloc(LENGTH), apdu]);
      frame.writeUInt32BE(apdu.length);
      // A control in the same statement, as in `Promise.all([sign(), ledger.reject()])`, goes first.
      await undefined;
      if (this.#socket.destroyed) throw new errors.DisconnectedDevice(GONE);
      // Only an exchange under way keeps the process alive.
      this.#socket.ref().write(frame);
      const timer = abortTimeoutMs ? setTimeout(() => this.#abort(abortTimeoutMs), abortTimeoutMs) : undefined;
      try {
        return await new Promise((resolve, reject) => (this.#waiting = { resolve, reject }));
      } finally {
        clearTimeout(timer);
        this.#socket.unref();
      }
    });
  }

  async close() {
    this.#closedByHost = true;
    this.#socket.destroy();
  }

  /** @param {Socket} socket @returns {Socket} */
  #adopt(socket) {
    this.#received = Buffer.alloc(0);
    socket.on("data", (/** @type {Buffer} */ bytes) => this.#receive(bytes));
    socket.on("error", () => socket.destroy());
    socket.on("close", () => {
      if (socket !== this.#socket) return;
      this.#waiting?.reject(new errors.DisconnectedDeviceDuringOperation(GONE));
      if (!this.#closedByHost) this.emit("disconnect", new errors.DisconnectedDevice(GONE));
    });
    return socket.unref();
  }

  /**
   * Moves to a new connection, so that a late reply is not taken for the next command's.
   * @param {number} timeoutMs
   */
  #abort(timeoutMs) {
    if (this.#socket.destroyed) return;
    this.#socket.destroy();
    this.#socket = this.#adopt(this.#connect());
    this.#waiting?.reject(new errors.TransportExchangeTimeoutError(`no reply came within ${timeoutMs} ms`));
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
  const open = () => connect({ host, port, noDelay: true });
  const socket = open();
  await once(socket, "connect");
  return new LedgerTransport(socket, open);
}

module.exports = { openTransport };
