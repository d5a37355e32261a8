// Where the command is.

/** Those that the command is packaged for. Linux's packages need glibc. */
const PLATFORMS = ["darwin-arm64", "darwin-x64", "linux-arm64", "linux-x64", "win32-arm64", "win32-x64"];
const BUILD_IT = "build it with `cargo install --locked --path .` in hollowkey's source, and set HOLLOWKEY to its path";

/**
 * The optional package that carries the command for a platform, and the command's file in it.
 * @param {string} platform such as `linux-x64`
 */
function carrier(platform) {
  return { name: `hollowkey-${platform}`, file: platform.startsWith("win32") ? "hollowkey.exe" : "hollowkey" };
}

function lacksGlibc() {
  if (process.platform !== "linux") return false;
  const report = /** @type {{ excludeNetwork?: boolean, getReport: () => any }} */ (process.report);
  const { excludeNetwork = false } = report;
  // Or it looks up the name of every open socket's peer.
  report.excludeNetwork = true;
  const { header } = report.getReport();
  report.excludeNetwork = excludeNetwork;
  return !header.glibcVersionRuntime;
}

/** @returns {string} */
function findCommand() {
  const platform = `${process.platform}-${process.arch}`;
  const { name, file } = carrier(platform);
  const noGlibc = () => new Error(
    `hollowkey has no package for Linux without glibc, such as Alpine; use an image such as node:slim, or ${BUILD_IT}`,
  );
  let command;
  try {
    command = require.resolve(`${name}/${file}`);
  } catch (cause) {
    if (lacksGlibc()) throw noGlibc();
    if (!PLATFORMS.includes(platform)) throw new Error(`hollowkey has no package for ${platform}; ${BUILD_IT}`, { cause });
    const advice = `install it too (\`packages/build\` makes it, on a ${platform} machine), or set HOLLOWKEY to a build's path`;
    throw new Error(`the package ${name}, which carries the hollowkey command, is not installed; ${advice}`, { cause });
  }
  // Yarn 1 installs a package whatever its `libc`.
  if (lacksGlibc() && require(`${name}/package.json`).libc?.includes("glibc")) throw noGlibc();
  return command;
}

/** @type {string | undefined} */
let found;

/** @returns {string} */
function packagedCommand() {
  return (found ??= findCommand());
}

/** @type {typeof import("./types").commandPath} */
function commandPath() {
  return process.env.HOLLOWKEY || packagedCommand();
}

module.exports = { PLATFORMS, carrier, commandPath, packagedCommand };
