// Bundles the wallet into build/, which is both a site and an unpacked extension.

import { cpSync } from "node:fs";

import { build } from "esbuild";

/** What Lace's agent loads but uses only in Node. */
const UNUSED = /^(node-hid|@ledgerhq\/hw-transport-node-hid-noevents|crypto|stream|fs|path)$/;
const leaveOut = {
  name: "leave-out",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: UNUSED }, ({ path }) => ({ path, namespace: "unused" }));
    onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "module.exports = {};" }));
  },
};

cpSync("wallet/static", "build", { recursive: true });
await build({
  entryPoints: ["wallet/wallet.js", "wallet/lace.js"],
  outdir: "build",
  bundle: true,
  inject: ["wallet/node-globals.js"],
  define: { global: "globalThis" },
  alias: { "@emurgo/cardano-message-signing-nodejs": "@emurgo/cardano-message-signing-asmjs" },
  plugins: [leaveOut],
  logLevel: "error",
});
