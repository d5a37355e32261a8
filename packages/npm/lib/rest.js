// The REST port, whose routes are under `/hollowkey/` unless they start with a slash.

const { sendNow } = require("./courier.js");
const { send } = require("./request.js");

/** @import { Reply, Request } from "./request.js" */
/** @typedef {{ query?: Record<string, unknown>, body?: unknown }} Content */

class Rest {
  /** @param {string} url */
  constructor(url) {
    this.url = url;
  }

  /**
   * For a control: it has taken effect when this returns.
   * @param {string} route @param {Content} [content] @returns {any}
   */
  postNow(route, content) {
    const request = this.#request("POST", route, content);
    return read(request, sendNow(request));
  }

  /**
   * For a request that only looks, or that may take long.
   * @param {string} method @param {string} route @param {Content} [content] @returns {Promise<any>}
   */
  async send(method, route, content) {
    const request = this.#request(method, route, content);
    return read(request, await send(request));
  }

  /** @param {string} method @param {string} route @param {Content} [content] @returns {Request} */
  #request(method, route, { query = {}, body } = {}) {
    const url = new URL(route, `${this.url}/hollowkey/`);
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined && value !== null) url.searchParams.set(name, String(value));
    }
    return { method, url: url.href, body: JSON.stringify(body) };
  }
}

/** @param {Request} request @param {Reply} reply @returns {any} */
function read({ method, url }, { status, text }) {
  if (status === 200) return JSON.parse(text);
  const { error = text.trim(), call } = text.startsWith("{") ? JSON.parse(text) : {};
  throw Object.assign(new Error(`${method} ${new URL(url).pathname}: ${error}`), call && { call });
}

exports.Rest = Rest;
