// The Ledger as a USBDevice, with Chromium's errors.

/* global IDENTITY, REPORT_SIZE, bytesOf, disguise, fail */
/* exported USB_TRAITS, usbDriver */

const SERIAL_NUMBER = "0001";
/** By their numbers: HID, which a page may not claim, and WebUSB. */
const INTERFACES = [
  { classCode: 3, subclassCode: 0, protocolCode: 0, endpointNumber: 2 },
  { classCode: 255, subclassCode: 255, protocolCode: 255, endpointNumber: 3 },
];
const WEBUSB = 1;
/** What a filter of `requestDevice` can match. */
const USB_TRAITS = INTERFACES.map((codes) => ({ ...IDENTITY, serialNumber: SERIAL_NUMBER, ...codes }));

/** @param {string} className @param {object} members */
const usbObject = (className, members) => disguise(className, members, new EventTarget());

/** @param {() => boolean} isClaimed */
function usbConfiguration(isClaimed) {
  const interfaces = INTERFACES.map(({ classCode, subclassCode, protocolCode, endpointNumber }, interfaceNumber) => {
    const endpoints = ["in", "out"].map((direction) =>
      usbObject("USBEndpoint", { endpointNumber, direction, type: "interrupt", packetSize: REPORT_SIZE }),
    );
    const codes = { interfaceClass: classCode, interfaceSubclass: subclassCode, interfaceProtocol: protocolCode };
    const alternate = usbObject("USBAlternateInterface", {
      alternateSetting: 0,
      ...codes,
      interfaceName: null,
      endpoints,
    });
    return usbObject("USBInterface", {
      interfaceNumber,
      alternate,
      alternates: [alternate],
      get claimed() {
        return interfaceNumber === WEBUSB && isClaimed();
      },
    });
  });
  return usbObject("USBConfiguration", { configurationValue: 1, configurationName: null, interfaces });
}

/** Matches the packets that the device sends with the transfers that wait for them. */
class InEndpoint {
  /** @type {Uint8Array[]} */
  #packets = [];
  /** @type {{ length: number, resolve: (result: object) => void, reject: (error: Error) => void }[]} */
  #transfers = [];

  /** @param {number} length */
  transfer(length) {
    return new Promise((resolve, reject) => {
      this.#transfers.push({ length, resolve, reject });
      this.#match();
    });
  }

  /** @param {Uint8Array} packet */
  receive(packet) {
    this.#packets.push(packet);
    this.#match();
  }

  /** @param {DOMException} error */
  cancel(error) {
    this.#packets = [];
    this.#transfers.splice(0).forEach(({ reject }) => reject(error));
  }

  /** Every packet is full, so a transfer ends only once it has its length. One that ends inside a packet overflows. */
  #match() {
    while (this.#transfers.length > 0) {
      const [{ length, resolve }] = this.#transfers;
      const count = Math.max(1, Math.ceil(length / REPORT_SIZE));
      if (this.#packets.length < count) return;
      this.#transfers.shift();
      const bytes = Uint8Array.from(this.#packets.splice(0, count).flatMap((packet) => [...packet]));
      const data = new DataView(bytes.slice(0, length).buffer);
      resolve(usbObject("USBInTransferResult", { status: bytes.length > length ? "babble" : "ok", data }));
    }
  }
}

/** @param {Port} port @returns {Driver} */
function usbDriver(port) {
  let opened = false;
  let claimed = false;
  const input = new InEndpoint();
  const configuration = usbConfiguration(() => claimed);
  const disconnected = () => new DOMException("The device was disconnected.", "NotFoundError");
  const cancelTransfers = () => input.cancel(new DOMException("The transfer was cancelled.", "AbortError"));

  const checkPresent = () => {
    if (port.state !== "present") throw disconnected();
  };
  const checkOpened = () => {
    checkPresent();
    if (!opened) fail("InvalidStateError", "The device must be opened first.");
  };
  /** @param {number} number @returns {boolean} whether it is WebUSB's */
  const checkInterface = (number) => {
    checkOpened();
    if (!INTERFACES[number]) {
      fail(
        "NotFoundError",
        "The interface number provided is not supported by the device in its current configuration.",
      );
    }
    return Number(number) === WEBUSB;
  };
  /** @param {number} number */
  const checkEndpoint = (number) => {
    checkOpened();
    if (!(number >= 1 && number <= 15)) fail("IndexSizeError", "The specified endpoint number is out of range.");
    if (!claimed || Number(number) !== INTERFACES[WEBUSB].endpointNumber) {
      fail("NotFoundError", "The specified endpoint is not part of a claimed and selected alternate interface.");
    }
  };
  const release = async () => {
    claimed = false;
    cancelTransfers();
    await port.ask("release");
  };
  /** @param {string} className @param {object} nothing */
  const stalls = (className, nothing) => async () => {
    checkOpened();
    return usbObject(className, { status: "stall", ...nothing });
  };
  /** @param {number} endpointNumber */
  const notIsochronous = async (endpointNumber) => {
    checkEndpoint(endpointNumber);
    fail("NetworkError", "A transfer error has occurred.");
  };

  const members = {
    ...IDENTITY,
    ...{ manufacturerName: "Ledger", serialNumber: SERIAL_NUMBER },
    ...{ usbVersionMajor: 2, usbVersionMinor: 1, usbVersionSubminor: 0 },
    ...{ deviceVersionMajor: 2, deviceVersionMinor: 0, deviceVersionSubminor: 1 },
    ...{ deviceClass: 0, deviceSubclass: 0, deviceProtocol: 0 },
    configuration,
    configurations: [configuration],
    get opened() {
      return opened;
    },

    async open() {
      checkPresent();
      opened = true;
    },
    async close() {
      checkPresent();
      opened = false;
      await release();
    },
    async forget() {
      await port.ask("forget");
    },
    async reset() {
      checkOpened();
      cancelTransfers();
    },
    /** @param {number} value */
    async selectConfiguration(value) {
      checkOpened();
      if (Number(value) !== 1)
        fail("NotFoundError", "The configuration value provided is not supported by the device.");
    },
    /** @param {number} number */
    async claimInterface(number) {
      if (!checkInterface(number)) fail("SecurityError", "The requested interface implements a protected class.");
      const isHeld = await port.ask("hold");
      checkOpened();
      if (!isHeld) fail("NetworkError", "Unable to claim interface.");
      claimed = true;
    },
    /** @param {number} number */
    async releaseInterface(number) {
      if (checkInterface(number)) await release();
    },
    /** @param {number} number @param {number} setting */
    async selectAlternateInterface(number, setting) {
      if (!checkInterface(number) || !claimed)
        fail("InvalidStateError", "The specified interface has not been claimed.");
      if (Number(setting) !== 0)
        fail("NotFoundError", "The alternate setting provided is not supported by the device.");
    },
    /** @param {string} _direction @param {number} endpointNumber */
    async clearHalt(_direction, endpointNumber) {
      checkEndpoint(endpointNumber);
    },
    /** @param {number} endpointNumber @param {number} length */
    async transferIn(endpointNumber, length) {
      checkEndpoint(endpointNumber);
      return input.transfer(length >>> 0);
    },
    /** @param {number} endpointNumber @param {ArrayBuffer | ArrayBufferView} data */
    async transferOut(endpointNumber, data) {
      const bytes = bytesOf(data);
      checkEndpoint(endpointNumber);
      const writes = [];
      for (let at = 0; at < bytes.length; at += REPORT_SIZE)
        writes.push(port.write(bytes.subarray(at, at + REPORT_SIZE)));
      await Promise.all(writes);
      return usbObject("USBOutTransferResult", { status: "ok", bytesWritten: bytes.length });
    },
    controlTransferIn: stalls("USBInTransferResult", { data: null }),
    controlTransferOut: stalls("USBOutTransferResult", { bytesWritten: 0 }),
    isochronousTransferIn: notIsochronous,
    isochronousTransferOut: notIsochronous,
  };

  return {
    device: usbObject("USBDevice", members),
    receive(packet) {
      if (claimed) input.receive(packet);
    },
    lose() {
      opened = claimed = false;
      input.cancel(disconnected());
    },
  };
}
