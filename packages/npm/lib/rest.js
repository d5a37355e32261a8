// The REST port. It uses node:http, since test runners replace or remove `fetch`.

const http = require("node:http");
const { text } = require("node:stream/consumers");

/** @typedef {Record<string, string | number | boolean | undefined>} Query */

class Rest {
  /** @param {string} url */
  constructor(url) {
    this.url = url;
  }

  /** @param {string} route @param {Query} [query] */
  get(route, query) {
    return this.#request("GET", route, query);
  }

  /** @param {string} route @param {object} [body] @param {Query} [query] */
  post(route, body, query) {
    return this.#request("POST", route, query, body);
  }

  /**
   * @param {string} method
   * @param {string} route under `/hollowkey/`, unless it starts with a slash
   * @param {Query} query
   * @param {object} [body]
   * @returns {Promise<any>}
   */
  async #request(method, route, query = {}, body) {
    const url = new URL(route, `${this.url}/hollowkey/`);
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined) url.searchParams.set(name, String(value));
    }
    /** @type {http.IncomingMessage} */
    const response = await new Promise((resolve, reject) => {
      // An agent of its own keeps a configured proxy out of it.
      http.request(url.href, { method, agent: false }, resolve).on("error", reject).end(JSON.stringify(body));
    });
    const reply = await text(response);
    if (response.statusCode === 200) return JSON.parse(reply);
    const cause = reply.startsWith('{"error"') ? JSON.parse(reply).error : reply.trim();
    throw new Error(`${method} ${url.pathname}: ${cause}`);
  }
}

exports.Rest = Rest;
