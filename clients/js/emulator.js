// Starts `hollowkey emulate` for a test. Copy this file into your own project.

import { spawn } from "node:child_process";
import { createInterface } from "node:readline";

/**
 * @typedef {object} Emulator
 * @property {number} apduPort
 * @property {number} apiPort
 * @property {(route: string) => Promise<any>} get
 * @property {(route: string, body?: object) => Promise<any>} post
 */

/**
 * Runs a virtual device on free ports until the test ends.
 * @param {import("node:test").TestContext} test
 * @param {...string} args
 * @returns {Promise<Emulator>}
 */
export async function emulate(test, ...args) {
  const command = ["emulate", ...args, "--apdu-port", "0", "--api-port", "0"];
  const child = spawn(process.env.HOLLOWKEY ?? "hollowkey", command, { stdio: ["ignore", "pipe", "inherit"] });
  test.after(() => child.kill());

  for await (const line of createInterface(child.stdout)) {
    const { apdu_port: apduPort, api_port: apiPort } = JSON.parse(line);
    /** @param {string} route @param {RequestInit} [request] */
    const call = async (route, request) => {
      const response = await fetch(`http://localhost:${apiPort}/hollowkey/${route}`, request);
      if (!response.ok) throw new Error(await response.text());
      return response.json();
    };
    return { apduPort, apiPort, get: call, post: (route, body) => call(route, { method: "POST", body: JSON.stringify(body) }) };
  }
  throw new Error("hollowkey did not start");
}
