// Where the command is.

/**
 * The optional package that carries the command for a platform, and the command's file in it.
 * @param {string} platform such as `linux-x64`
 */
function carrier(platform) {
  return { name: `hollowkey-${platform}`, file: platform.startsWith("win32") ? "hollowkey.exe" : "hollowkey" };
}

/** @returns {string} */
function packagedCommand() {
  const { name, file } = carrier(`${process.platform}-${process.arch}`);
  try {
    return require.resolve(`${name}/${file}`);
  } catch (cause) {
    throw new Error(`the package ${name}, which carries the hollowkey command, is not installed; install it too`, { cause });
  }
}

/** @type {typeof import("./types").commandPath} */
function commandPath() {
  return process.env.HOLLOWKEY || packagedCommand();
}

module.exports = { carrier, commandPath, packagedCommand };
