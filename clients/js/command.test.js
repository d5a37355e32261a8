// The npm package's command, and the signals that reach the real one through it.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, mkdtemp, rm, symlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import test from "node:test";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";

import { commandPath, emulate } from "hollowkey";

const WRAPPER = fileURLToPath(new URL("bin/hollowkey.js", import.meta.resolve("hollowkey/package.json")));

/** A NODE_PATH with the platform's package, for a checkout where none is installed. */
async function platformPackage(t) {
  const modules = await mkdtemp(join(tmpdir(), "hollowkey-"));
  t.after(() => rm(modules, { recursive: true }));
  const folder = join(modules, `hollowkey-${process.platform}-${process.arch}`);
  await mkdir(folder);
  await symlink(resolve(commandPath()), join(folder, "hollowkey"));
  return modules;
}

// A terminal signals the whole process group, whose number is the wrapper's, negated.
for (const [what, sign, signal] of /** @type {const} */ ([
  ["one Ctrl-C at the terminal", -1, "SIGINT"],
  ["a SIGINT to the wrapper alone", 1, "SIGINT"],
  ["a SIGTERM to the wrapper alone", 1, "SIGTERM"],
])) {
  test(`${what} puts the card's current key back`, async (t) => {
    const card = await emulate("cryptnox");
    t.after(card.close);
    const env = { NODE_PATH: await platformPackage(t), HOLLOWKEY_PIN: "1234" };
    const line = `export cryptnox 44h/0h/0-99999h --xpub --device tcp://127.0.0.1:${card.apduPort}`;
    // The system merges two signals that come close enough together, which would hide a fault.
    for (let round = 0; round < 5; round++) {
      const wrapper = spawn(process.execPath, [WRAPPER, ...line.split(" ")], { env, detached: true, stdio: "ignore" });
      const exited = once(wrapper, "exit");
      while ((await card.state()).k1_path === "m") {
        assert.equal(wrapper.exitCode, null);
        await setTimeout(5);
      }
      process.kill(sign * Number(wrapper.pid), signal);
      assert.deepEqual(await exited, [130, null]);
      assert.equal((await card.state()).k1_path, "m");
    }
  });
}
