// One `hollowkey emulate`, from its start to its end.

const { spawn } = require("node:child_process");
const { createInterface } = require("node:readline");

const { commandPath } = require("./command.js");

/** @typedef {{ host: string, url: string, apduPort: number, apiPort: number, stop: () => Promise<void> }} Running */
/** @typedef {import("node:net").Socket} Pipe */

const INHERITED_SEED =
  "hollowkey: the seed comes from HOLLOWKEY_SEED in the environment, so the keys depend on who runs this test; " +
  "give the `seed` option, or unset the variable\n";

/**
 * `{ appVersion: "1.0.7", expert: true }` becomes `--app-version=1.0.7 --expert`.
 * @param {object} options
 * @returns {string[]}
 */
function flags(options) {
  return Object.entries(options).flatMap(([name, values]) => {
    const flag = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    const given = [values].flat().filter((value) => value !== undefined && value !== null && value !== false);
    return given.map((value) => (value === true ? flag : `${flag}=${value}`));
  });
}

/**
 * The command's complaint, with the options that the caller typed in place of its flags.
 * @param {string} said
 * @returns {string}
 */
function inOurWords(said) {
  /** @param {string} _ @param {string} name */
  const option = (_, name) => `\`${name.replace(/-(.)/g, (__, letter) => letter.toUpperCase())}\``;
  return said
    .replace(/\n+(Usage:|For more information).*/s, "")
    .replace(/^error: /m, "")
    .replace(/ for '<WALLET>'/, " for the device")
    .replace(/(?<![\w-])'?--(?!remote-)([a-z][a-z0-9-]*)(?: \[?<[^>]+>\]?)?'?/g, option)
    .trim();
}

/** @param {string} [listen] @returns {string} the address by which this machine reaches the device */
function reachable(listen = "localhost") {
  const address = listen.replace(/[[\]]/g, "");
  return { localhost: "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1" }[address] ?? address;
}

/**
 * Resolves once the device answers.
 * @param {string} wallet
 * @param {import("./types").Options} options
 * @returns {Promise<Running>}
 */
async function start(wallet, { seed, apduPort = 0, apiPort = 0, ...others }) {
  if (seed === "") throw new Error("the seed is empty; give a mnemonic, or leave the option out");
  if (seed && "blank" in others) throw new Error("`seed` does not go with `blank`, since a blank card has no seed");
  const inherits = !seed && !("blank" in others) && process.env.HOLLOWKEY_SEED;
  if (inherits) process.stderr.write(INHERITED_SEED);
  // The pipe to its stdin closes however this process ends, so no device is ever left behind.
  const args = ["emulate", wallet, ...flags({ apduPort, apiPort, ...others, untilStdinCloses: true })];
  // Other users can read a command line, but not an environment.
  const env = seed ? { ...process.env, HOLLOWKEY_SEED: seed } : process.env;
  const child = spawn(commandPath(), args, { env });
  const ended = new Promise((resolve) => child.on("close", resolve));

  let said = "";
  /** @param {string} text */
  const keep = (text) => (said += text);
  child.stderr.setEncoding("utf8").on("data", keep);
  const line = await new Promise((resolve, reject) => {
    createInterface(child.stdout).once("line", resolve);
    child.on("error", (cause) => reject(new Error(`hollowkey did not start: ${cause.message}`, { cause })));
    ended.then(() => reject(new Error(`hollowkey did not start: ${inOurWords(said)}`)));
  });
  process.stderr.write(said);
  child.stderr.off("data", keep).on("data", (text) => process.stderr.write(text));

  // A device that nobody closed must not keep the test runner alive.
  const handles = [child, .../** @type {Pipe[]} */ ([child.stdin, child.stdout, child.stderr])];
  handles.forEach((handle) => handle.unref());
  const stop = async () => {
    handles.forEach((handle) => handle.ref());
    child.stdin.destroy();
    await ended;
  };
  const ports = JSON.parse(line);
  const host = reachable(others.listen);
  const url = `http://${host.includes(":") ? `[${host}]` : host}:${ports.api_port}`;
  return { host, url, apduPort: ports.apdu_port, apiPort: ports.api_port, stop };
}

module.exports = { start };
