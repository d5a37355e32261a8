// The Ledger as an HIDDevice, with Chromium's errors.

/* global IDENTITY, REPORT_SIZE, bytesOf, disguise, eventOf, fail */
/* exported HID_TRAITS, hidDriver */

const USAGE = { usagePage: 0xffa0, usage: 1 };
/** What a filter of `requestDevice` can match. */
const HID_TRAITS = [{ ...IDENTITY, ...USAGE }];

/** @param {Port} port @returns {Driver} */
function hidDriver(port) {
  let opened = false;
  let isOpening = false;
  /** @type {((event: Event) => void) | null} */
  let handler = null;

  const checkSteady = () => {
    if (port.state === "forgotten") fail("InvalidStateError", "The device is forgotten.");
    if (isOpening) fail("InvalidStateError", "An operation that changes the device state is in progress.");
  };
  const checkOpened = () => {
    checkSteady();
    if (!opened) fail("InvalidStateError", "The device must be opened first.");
  };
  const reports = () => [{ reportId: 0, items: [{ reportSize: 8, reportCount: REPORT_SIZE }] }];

  const members = {
    ...IDENTITY,
    collections: [
      { ...USAGE, type: 1, children: [], inputReports: reports(), outputReports: reports(), featureReports: [] },
    ],
    get opened() {
      return opened;
    },
    get oninputreport() {
      return handler;
    },
    set oninputreport(value) {
      handler = typeof value === "function" ? value : null;
    },

    async open() {
      checkSteady();
      if (opened) fail("InvalidStateError", "The device is already open.");
      isOpening = true;
      opened = await port.ask("hold");
      isOpening = false;
      if (!opened) fail("NotAllowedError", "Failed to open the device.");
    },
    async close() {
      if (port.state !== "forgotten") checkSteady();
      opened = false;
      await port.ask("release");
    },
    async forget() {
      await port.ask("forget");
    },
    /** @param {number} reportId @param {ArrayBuffer | ArrayBufferView} data */
    async sendReport(reportId, data) {
      const report = bytesOf(data);
      checkOpened();
      if (port.state !== "present" || Number(reportId) !== 0 || report.length > REPORT_SIZE) {
        fail("NotAllowedError", "Failed to write the report.");
      }
      await port.write(report);
    },
    async sendFeatureReport() {
      checkOpened();
      fail("NotAllowedError", "Failed to write the feature report.");
    },
    async receiveFeatureReport() {
      checkOpened();
      fail("NotAllowedError", "Failed to receive the feature report.");
    },
  };

  const device = disguise("HIDDevice", members, new EventTarget());
  device.addEventListener("inputreport", (event) => handler?.call(device, event));
  return {
    device,
    receive(report) {
      const data = new DataView(report.buffer);
      if (opened) device.dispatchEvent(eventOf("HIDInputReportEvent", "inputreport", { device, reportId: 0, data }));
    },
    // An unplugged device stays open, and fails when it is written to.
    lose() {
      opened &&= port.state !== "forgotten";
    },
  };
}
