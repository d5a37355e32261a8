// Where a test's browser has its debugger.

/** The capabilities in which chromedriver and Edge's driver give the address. */
const VENDOR_OPTIONS = ["goog:chromeOptions", "ms:edgeOptions"];

/**
 * @param {import("./types").Browser} browser
 * @returns {Promise<string>}
 */
async function debuggerAddress(browser) {
  if (typeof browser === "string") return browser;
  const object = Object(browser);
  if (typeof object.href === "string") return object.href;
  if (typeof object.wsEndpoint === "function") {
    const address = object.wsEndpoint();
    if (!address) throw new Error("this browser has no debugging port; launch it without `pipe: true`");
    return address;
  }
  if (typeof object.getCapabilities === "function") {
    const capabilities = await object.getCapabilities();
    const address = VENDOR_OPTIONS.map((name) => capabilities.get(name)?.debuggerAddress).find(Boolean);
    if (!address) throw new Error("this driver names no debugger; use Chromium, without --remote-debugging-pipe");
    return address;
  }
  throw new TypeError(
    "give a debugger's address, a Puppeteer browser or a Selenium driver; " +
      'with Playwright, launch with `args: ["--remote-debugging-port=9222"]` and give "localhost:9222"',
  );
}

module.exports = { debuggerAddress };
