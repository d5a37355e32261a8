// Puts the device on `navigator.hid` and `navigator.usb`. The browser's own objects are changed and not replaced,
// so that a wallet which ran first keeps its listeners and its references.

/* global HID_TRAITS, Link, USB_TRAITS, eventOf, fail, hidDriver, usbDriver */
/* exported install */

/** @typedef {Record<string, unknown>} Filter */
/** @typedef {{ filters: Filter[], exclusionFilters?: Filter[] }} Choice */

const KINDS = {
  hid: {
    driver: hidDriver,
    traits: HID_TRAITS,
    filterKeys: ["vendorId", "productId", "usagePage", "usage"],
    eventClass: "HIDConnectionEvent",
    /** @param {object | undefined} device */
    chosen: (device) => (device ? [device] : []),
  },
  usb: {
    driver: usbDriver,
    traits: USB_TRAITS,
    filterKeys: ["vendorId", "productId", "classCode", "subclassCode", "protocolCode", "serialNumber"],
    eventClass: "USBConnectionEvent",
    /** @param {object | undefined} device */
    chosen: (device) => device ?? fail("NotFoundError", "No device selected."),
  },
};

/** Marks a `requestDevice` as some emulator's. The browser's own would open a chooser that nobody answers. */
const EMULATED = Symbol.for("hollowkey");

/** The device on one API. */
class Socket {
  #api;
  #manager;
  #link;
  /** @type {{ plugging: number, port: Port, driver: Driver } | undefined} */
  #current;

  /** @param {Api} api @param {EventTarget} manager @param {Link} link */
  constructor(api, manager, link) {
    this.#api = api;
    this.#manager = manager;
    this.#link = link;
    const methods = Object.getPrototypeOf(manager);
    // The browser's own list is still asked for, since that applies its rules for frames and for its page cache.
    const listOthers = methods.getDevices.bind(manager);
    methods.getDevices = async () => {
      const others = await listOthers();
      const device = await this.#find("list");
      return device ? [device, ...others] : others;
    };

    // Workers have no such method.
    const earlier = methods.requestDevice;
    if (!earlier) return;
    /** @param {Choice} choice */
    const requestDevice = async (choice) => {
      const isWanted = this.#matches(choice);
      const wasClicked = navigator.userActivation.isActive;
      await listOthers();
      if (!wasClicked) fail("SecurityError", "Must be handling a user gesture to show a permission request.");
      const device = isWanted ? await this.#find("grant") : undefined;
      return !device && earlier[EMULATED] ? earlier.call(manager, choice) : KINDS[api].chosen(device);
    };
    methods.requestDevice = Object.assign(requestDevice, { [EMULATED]: true });
  }

  /** @param {News} news */
  hear(news) {
    if (news.type === "report") {
      this.#current?.driver.receive(Uint8Array.from(news.report.match(/../g) ?? [], (pair) => parseInt(pair, 16)));
    } else if (news.type === "forgotten") {
      this.#drop("forgotten");
    } else {
      const device = this.#deviceOf(news.plugging);
      if (news.type === "connect") this.#announce("connect", device);
      else this.unplug();
    }
  }

  unplug() {
    const device = this.#current?.driver.device;
    this.#drop("unplugged");
    if (device) this.#announce("disconnect", device);
  }

  /** @param {Choice} choice */
  #matches(choice) {
    if (!choice?.filters) throw new TypeError("Failed to read the 'filters' property: Required member is undefined.");
    const { traits, filterKeys } = KINDS[this.#api];
    /** @param {Filter} filter */
    const fits = (filter) => {
      if (filter.productId !== undefined && filter.vendorId === undefined) {
        throw new TypeError("A filter containing a productId must also contain a vendorId.");
      }
      const asked = filterKeys.filter((key) => filter[key] !== undefined);
      // Loosely, since the browser takes "0x2c97" for a number.
      return traits.some((trait) => asked.every((key) => filter[key] == Reflect.get(trait, key)));
    };
    const [wanted, excluded] = [choice.filters, choice.exclusionFilters ?? []].map((filters) => [...filters].map(fits));
    return (wanted.length === 0 || wanted.includes(true)) && !excluded.includes(true);
  }

  /** @param {"list" | "grant"} wish */
  async #find(wish) {
    const plugging = await this.#link.ask(this.#api, wish);
    return plugging === null ? undefined : this.#deviceOf(plugging);
  }

  /** The same object from every call and event, until the next plugging. @param {number} plugging */
  #deviceOf(plugging) {
    if (this.#current?.plugging === plugging) return this.#current.driver.device;
    this.#drop("unplugged");
    /** @type {Port} */
    const port = {
      state: "present",
      // An object that is gone must not take or let go of its successor's hold.
      ask: async (wish) =>
        (port.state === "present" || wish === "forget") && (await this.#link.ask(this.#api, wish, plugging)) !== null,
      write: (report) => this.#link.write(this.#api, report),
    };
    this.#current = { plugging, port, driver: KINDS[this.#api].driver(port) };
    return this.#current.driver.device;
  }

  /** @param {"unplugged" | "forgotten"} state */
  #drop(state) {
    if (!this.#current) return;
    this.#current.port.state = state;
    this.#current.driver.lose();
    this.#current = undefined;
  }

  /** @param {"connect" | "disconnect"} type @param {object} device */
  #announce(type, device) {
    const policy = globalThis.document && Reflect.get(document, "featurePolicy");
    if (policy?.allowsFeature(this.#api) === false) return;
    this.#manager.dispatchEvent(eventOf(KINDS[this.#api].eventClass, type, { device }));
  }
}

/** It may be called twice. @param {string} name the binding's */
function install(name) {
  if (Symbol.for(name) in globalThis || !(name in globalThis)) return;
  /** @type {Map<Api, Socket>} */
  const sockets = new Map();
  const link = new Link(
    name,
    (news) => sockets.get(news.api)?.hear(news),
    () => sockets.forEach((socket) => socket.unplug()),
  );
  for (const api of /** @type {Api[]} */ (["hid", "usb"])) {
    const manager = Reflect.get(navigator, api);
    if (manager) sockets.set(api, new Socket(api, manager, link));
  }
}
