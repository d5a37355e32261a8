// What the two kinds of device have in common.

/* exported IDENTITY, REPORT_SIZE, bytesOf, disguise, eventOf, fail */

/**
 * One plugging of the device, as one context has it on one API.
 * @typedef {object} Port
 * @property {"present" | "unplugged" | "forgotten"} state
 * @property {(wish: Wish) => Promise<boolean>} ask
 * @property {(report: Uint8Array) => Promise<void>} write
 */
/**
 * @typedef {object} Driver
 * @property {object} device what the wallet gets
 * @property {(report: Uint8Array) => void} receive
 * @property {() => void} lose called once the port is no longer present
 */

/** A Nano S Plus by its numbers, which is what wallets go by. The name keeps it from passing as one. */
const IDENTITY = { vendorId: 0x2c97, productId: 0x5011, productName: "Nano S Plus (hollowkey emulator)" };
const REPORT_SIZE = 64;

/** @param {string} name @param {string} message @returns {never} */
function fail(name, message) {
  throw new DOMException(message, name);
}

/**
 * Makes `object` an instance of a class that scripts cannot construct. The members go on a prototype in between, so
 * that spreading it or turning it into JSON gives as little as with a real one.
 * @template {object} T
 * @param {string} className @param {object} members @param {T} object
 * @returns {T}
 */
function disguise(className, members, object) {
  // A service worker has no names for some of the classes.
  const prototype = Reflect.get(globalThis, className)?.prototype ?? Object.getPrototypeOf(object);
  return Object.setPrototypeOf(object, Object.setPrototypeOf(members, prototype));
}

/** @param {string} className @param {string} type @param {object} members */
function eventOf(className, type, members) {
  return disguise(className, members, new Event(type));
}

/** A copy, since the caller may reuse its buffer at once. @param {ArrayBuffer | ArrayBufferView} data */
function bytesOf(data) {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength).slice();
  // Unlike `instanceof`, this knows the buffers of other frames.
  if (Object.prototype.toString.call(data) === "[object ArrayBuffer]") return new Uint8Array(data).slice();
  throw new TypeError("The provided value is not of type '(ArrayBuffer or ArrayBufferView)'.");
}
