// A wallet that knows nothing of the emulator: Ledger's three browser transports, unmodified.

import * as kit from "@ledgerhq/device-management-kit";
import { webHidTransportFactory } from "@ledgerhq/device-transport-kit-web-hid";
import Transport from "@ledgerhq/hw-transport";
import WebHid from "@ledgerhq/hw-transport-webhid";
import WebUsb from "@ledgerhq/hw-transport-webusb";
import { filter, firstValueFrom, lastValueFrom } from "rxjs";

import { exportAndPay, pay } from "./payment.js";

const canAsk = Boolean(navigator.hid?.requestDevice);

/** The device kit behind the interface that the Cardano client takes. */
class Kit extends Transport {
  static async create() {
    // The tests' policy lets nothing be fetched, and these are never asked.
    const offline = {
      managerApiUrl: "http://kit.invalid",
      mockUrl: "http://kit.invalid",
      webSocketUrl: "ws://kit.invalid",
    };
    const manager = new kit.DeviceManagementKitBuilder()
      .addConfig(offline)
      .addTransport(webHidTransportFactory)
      .build();
    const listed = () => firstValueFrom(manager.listenToAvailableDevices({}).pipe(filter((found) => found.length > 0)));
    const isGranted = !canAsk || (await navigator.hid.getDevices()).length > 0;
    const device = isGranted ? (await listed())[0] : await firstValueFrom(manager.startDiscovering({}));
    return Object.assign(new Kit(), { manager, sessionId: await manager.connect({ device }) });
  }

  async exchange(apdu) {
    const { data, statusCode } = await this.manager.sendApdu({ sessionId: this.sessionId, apdu });
    return Buffer.concat([data, statusCode].map((bytes) => Buffer.from(bytes)));
  }

  async openApp(appName) {
    const deviceAction = new kit.OpenAppDeviceAction({ input: { appName } });
    const { observable } = this.manager.executeDeviceAction({ sessionId: this.sessionId, deviceAction });
    return (await lastValueFrom(observable)).status;
  }

  async close() {
    await this.manager.disconnect({ sessionId: this.sessionId });
    this.manager.close();
  }
}

const open = (name) => {
  const Classic = { webhid: WebHid, webusb: WebUsb }[name];
  return Classic ? Classic[canAsk ? "create" : "openConnected"]() : Kit.create();
};

const events = [];
for (const api of ["hid", "usb"]) {
  for (const type of ["connect", "disconnect"])
    navigator[api]?.addEventListener(type, () => events.push(`${api} ${type}`));
}

const counts = () => Promise.all([navigator.hid, navigator.usb].map(async (api) => (await api.getDevices()).length));
const nameOf = (error) => error.name ?? error._tag;

globalThis.wallet = {
  events,
  open,
  pay,
  counts,
  /** What the very first code of this context found. */
  countsAtStart: counts().catch(nameOf),
  /** The name of the error that `promise` ends in, or else `ok`. */
  outcome: (promise) => promise.then(() => "ok", nameOf),
  send: async (transport, hex) => (await transport.exchange(Buffer.from(hex, "hex"))).toString("hex"),

  async payOverEach() {
    const results = {};
    for (const name of ["webhid", "webusb", "kit"]) results[name] = await exportAndPay(await open(name));
    return results;
  },
};

const report = async () => ({ atStart: await wallet.countsAtStart, paid: await wallet.payOverEach() });
const failure = (error) => ({ error: `${nameOf(error)}: ${error.message}` });

// Where no driver can evaluate, a message asks.
if (globalThis.DedicatedWorkerGlobalScope) onmessage = () => report().catch(failure).then(postMessage);
globalThis.chrome?.runtime?.onMessage?.addListener((to, _sender, respond) => {
  if (to !== location.pathname + location.search) return false;
  report().catch(failure).then(respond);
  return true;
});

// As on a wallet's Connect button.
globalThis.document?.querySelector("button").addEventListener("click", () => (wallet.clicked = wallet.payOverEach()));
