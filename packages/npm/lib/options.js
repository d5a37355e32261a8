// Options are checked before they are used: one that was passed over would let a wrong test pass.

/** @typedef {Record<string, string[]>} Shape The types that each option may have. */

const TEXT = ["string"];
const TEXTS = ["string", "array"];
const SWITCH = ["boolean"];
const NUMBER = ["number", "string"];

/** @type {Shape} */
const DEVICE = {
  seed: TEXT,
  passphrase: ["string", "number"],
  apduPort: NUMBER,
  apiPort: NUMBER,
  listen: TEXT,
  allowOrigin: TEXTS,
  allowHost: TEXTS,
  trace: SWITCH,
};
const BROWSER = { browser: TEXT, granted: SWITCH };
const LEDGER = { ...DEVICE, ...BROWSER, review: TEXT, expert: SWITCH, blindSigning: SWITCH, appVersion: TEXT };
const CARD = { ...DEVICE, vpcd: ["boolean", "string"], blank: SWITCH, state: TEXT };

/** @param {unknown} value @returns {string} */
function typeOf(value) {
  const type = Array.isArray(value) ? "array" : typeof value;
  return type === "object" && Object.prototype.toString.call(value) !== "[object Object]" ? "instance" : type;
}

/**
 * The options that are given. `undefined`, `null` and `false` count as not given.
 * @param {string} method
 * @param {unknown} options
 * @param {Shape} shape
 * @returns {Record<string, any>}
 */
function checked(method, options, shape) {
  const names = Object.keys(shape).join(", ");
  if (typeOf(options ?? {}) !== "object") throw new TypeError(`${method}() takes options in an object: { ${names} }`);
  const given = Object.entries(options ?? {}).filter(([name, value]) => {
    const isGiven = value !== undefined && value !== null && value !== false;
    if (!Object.hasOwn(shape, name)) {
      if (!isGiven && Object.hasOwn({ ...LEDGER, ...CARD }, name)) return false;
      throw new TypeError(`${method}() has no option \`${name}\`; its options are ${names}`);
    }
    if (isGiven && !shape[name].includes(typeOf(value))) {
      throw new TypeError(`${method}(): \`${name}\` must be a ${shape[name][0]}`);
    }
    return isGiven;
  });
  return Object.fromEntries(given);
}

module.exports = { CARD, LEDGER, NUMBER, SWITCH, TEXT, checked };
