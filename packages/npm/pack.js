// usage: node pack.js [--unpublished] FOLDER [PLATFORM=]COMMAND...
//
// Packs this package into FOLDER, with one optional package for each built command. PLATFORM is
// Node's name for it, such as darwin-arm64, and by default this machine's. The platforms that are given
// become optional dependencies, for a registry to serve. With --unpublished they are optional peers
// instead, to be installed beside it: no registry is asked for those, and Yarn stops if one says no.

const { execSync } = require("node:child_process");
const fs = require("node:fs");
const { tmpdir } = require("node:os");
const path = require("node:path");

const { PLATFORMS, carrier } = require("./lib/command.js");
const manifest = require("./package.json");

/**
 * @param {string} folder
 * @param {object} contents of its package.json
 * @param {Record<string, string>} files where each comes from
 */
function pack(folder, contents, files) {
  const stage = fs.mkdtempSync(path.join(tmpdir(), "hollowkey-"));
  const licences = ["LICENSE-APACHE", "LICENSE-MIT"].map((name) => [name, path.join(__dirname, "../..", name)]);
  try {
    for (const [name, source] of [...Object.entries(files), ...licences]) {
      fs.cpSync(source, path.join(stage, name), { recursive: true, dereference: true });
    }
    // A file that came from another machine's build may have lost its mode.
    if ("hollowkey" in files) fs.chmodSync(path.join(stage, "hollowkey"), 0o755);
    fs.writeFileSync(path.join(stage, "package.json"), `${JSON.stringify(contents, null, 2)}\n`);
    const env = { ...process.env, npm_config_pack_destination: path.resolve(folder) };
    execSync("npm pack --loglevel=error", { cwd: stage, env, stdio: "inherit" });
  } finally {
    fs.rmSync(stage, { recursive: true });
  }
}

/** @param {string} problem @returns {never} */
function refuse(problem) {
  console.error(`error: ${problem}\nusage: node pack.js [--unpublished] FOLDER [PLATFORM=]COMMAND...`);
  process.exit(2);
}

/** @param {string} argument */
function readBuild(argument) {
  const named = /^([a-z0-9]+)-([a-z0-9]+)=(.*)$/.exec(argument);
  const [os, cpu, command] = named ? named.slice(1) : [process.platform, process.arch, argument];
  if (!fs.statSync(command, { throwIfNoEntry: false })?.isFile()) refuse(`${command} is not a file; build it first`);
  return { os, cpu, command, ...carrier(`${os}-${cpu}`) };
}

/**
 * The C library that a command for Linux asks for, by the name of its loader. A static one has none.
 * @param {string} command
 */
function libcOf(command) {
  const start = fs.readFileSync(command).subarray(0, 4096);
  if (start.includes("/ld-musl")) return ["musl"];
  return start.includes("/ld-linux") ? ["glibc"] : undefined;
}

/**
 * @param {string[]} names
 * @param {unknown} value
 */
const each = (names, value) => Object.fromEntries(names.map((name) => [name, value]));

const isUnpublished = process.argv[2] === "--unpublished";
const [folder, ...given] = process.argv.slice(isUnpublished ? 3 : 2);
if (given.length === 0) refuse("name a folder and a built command");
const builds = given.map(readBuild);
const { version, license } = manifest;

fs.mkdirSync(folder, { recursive: true });
for (const { os, cpu, command, name, file } of builds) {
  const description = `The hollowkey command for ${os} on ${cpu}`;
  const machine = { os: [os], cpu: [cpu], libc: os === "linux" ? libcOf(command) : undefined };
  pack(folder, { name, version, description, license, ...machine, preferUnplugged: true }, { [file]: command });
}
const built = builds.map(({ name }) => name);
const all = [...PLATFORMS.map((platform) => carrier(platform).name), ...built];
const carriers = isUnpublished
  ? { peerDependencies: each(all, version), peerDependenciesMeta: each(all, { optional: true }) }
  : { optionalDependencies: each(built, version) };
const own = Object.fromEntries(["bin", "lib", "README.md"].map((name) => [name, path.join(__dirname, name)]));
pack(folder, { ...manifest, ...carriers }, own);
