// Ledger's device kit, unmodified, over its Speculos transport.

import assert from "node:assert/strict";
import { createRequire } from "node:module";
import test from "node:test";

import { emulate } from "hollowkey";

const require = createRequire(import.meta.url);
const kit = require("@ledgerhq/device-management-kit");
const { speculosTransportFactory } = require("@ledgerhq/device-transport-kit-speculos");
const { firstValueFrom, lastValueFrom } = require("rxjs");

// Only root could listen on this port, and nothing does.
const CLOSED = "127.0.0.1:1";
const OFFLINE = { managerApiUrl: `http://${CLOSED}`, mockUrl: `http://${CLOSED}`, webSocketUrl: `ws://${CLOSED}` };

async function connected(t) {
  const ledger = await emulate("cardano");
  const transport = speculosTransportFactory(ledger.url, false, kit.DeviceModelId.NANO_SP);
  const manager = new kit.DeviceManagementKitBuilder().addConfig(OFFLINE).addTransport(transport).build();
  const sessionId = await manager.connect({ device: await firstValueFrom(manager.startDiscovering({})) });
  t.after(async () => {
    await manager.disconnect({ sessionId });
    await ledger.close();
  });

  const run = async (Action, input = {}) => {
    const { observable } = manager.executeDeviceAction({ sessionId, deviceAction: new Action({ input }) });
    const { status, output, error } = await lastValueFrom(observable);
    if (status !== "completed") throw error;
    return output;
  };
  return { ledger, run, send: (command) => manager.sendCommand({ sessionId, command }) };
}

test("the kit gets the status, lists the apps and switches between them", async (t) => {
  const { ledger, run, send } = await connected(t);
  assert.deepEqual(await run(kit.GetDeviceStatusDeviceAction), { currentApp: "Cardano ADA", currentAppVersion: "7.2.1" });

  const apps = await run(kit.ListAppsDeviceAction);
  assert.deepEqual(apps.map(({ appName }) => appName), ["Cardano ADA", "FIO"]);
  assert.equal((await run(kit.GetDeviceStatusDeviceAction)).currentApp, "BOLOS");
  const { data: system } = await send(new kit.GetOsVersionCommand());
  assert.deepEqual([system.targetId, system.isBootloader], [0x33100004, false]);

  for (const appName of ["FIO", "Cardano ADA"]) {
    await run(kit.OpenAppDeviceAction, { appName });
    assert.equal((await ledger.state()).app, appName);
    assert.equal((await run(kit.GetDeviceStatusDeviceAction)).currentApp, appName);
  }
});

test("the kit is told of an app that is missing, and of a user who declines", async (t) => {
  const { ledger, run } = await connected(t);
  await assert.rejects(run(kit.OpenAppDeviceAction, { appName: "Bitcoin" }), { errorCode: "6807" });
  await ledger.setReviewMode("reject");
  await assert.rejects(run(kit.OpenAppDeviceAction, { appName: "FIO" }), { errorCode: "5501" });
});
