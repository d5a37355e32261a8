// Ledger's and Lace's libraries expect these of every wallet's bundler.

export { Buffer } from "buffer";
export const process = { env: {}, browser: true, version: "" };
