// Works the wallet in a page, a frame or a worker.

import { eventually } from "./shared.js";

export const VERSION = "d700000000";
export const VERSION_REPLY = "070201009000";
export const UNPLUGGED = ["hid disconnect", "usb disconnect"];
export const PLUGGED = ["hid connect", "usb connect"];

export const open = (page, name) =>
  page.evaluate(async (name) => void (globalThis.transport = await wallet.open(name)), name);
export const send = (page, command) => page.evaluate((command) => wallet.send(transport, command), command);
export const outcome = (page, command) =>
  page.evaluate((command) => wallet.outcome(wallet.send(transport, command)), command);

export async function eventsOf(page, count) {
  await eventually(() => page.evaluate((count) => wallet.events.length >= count, count));
  return page.evaluate(() => wallet.events.splice(0));
}

export const counts = (page) => page.evaluate(() => wallet.counts());
