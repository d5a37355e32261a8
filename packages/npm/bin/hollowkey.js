#!/usr/bin/env node
// Runs the command from this platform's package, and passes on signals and its exit code.

const { spawn } = require("node:child_process");
const { constants } = require("node:os");

const { packagedCommand } = require("../lib/command.js");

/** @param {unknown} error */
function fail(error) {
  console.error(`error: ${error instanceof Error ? error.message : error}`);
  process.exit(1);
}

try {
  const child = spawn(packagedCommand(), process.argv.slice(2), { stdio: "inherit" });
  for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"])) {
    // The command takes a signal that comes from the terminal and from here as one. On Windows the console
    // tells it, and `kill` would end it before it has put a card's key back.
    process.on(signal, () => process.platform === "win32" || child.kill(signal));
  }
  child.on("error", fail);
  child.on("exit", (code, signal) => process.exit(signal ? 128 + constants.signals[signal] : code));
} catch (error) {
  fail(error);
}
