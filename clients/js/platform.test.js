// What the npm package says on a machine that it has no command for.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import test from "node:test";

/** What `commandPath()` throws after `pretence` has run. */
function complaint(pretence) {
  const script = `${pretence}; try { require("hollowkey").commandPath() } catch ({ message }) { console.log(message) }`;
  return spawnSync(process.execPath, ["-e", script], { cwd: new URL(".", import.meta.url), env: {}, encoding: "utf8" }).stdout;
}

const machine = (platform, arch) =>
  `Object.defineProperties(process, { platform: { value: "${platform}" }, arch: { value: "${arch}" } })`;

test("a platform with no package is told to build the command", () => {
  assert.match(complaint(machine("freebsd", "x64")), /no package for freebsd-x64; build it .* set HOLLOWKEY/);
});

test("a platform whose package is missing is told its name", () => {
  assert.match(complaint(machine("darwin", "arm64")), /hollowkey-darwin-arm64, .* is not installed; install it/);
});

test("Linux without glibc is told so, even with glibc's package installed", () => {
  assert.match(complaint("process.report.getReport = () => ({ header: {} })"), /without glibc, such as Alpine; use an image/);
});
