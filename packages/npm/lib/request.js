// One request to the REST port. It uses node:http, since test runners replace or remove `fetch`.

const http = require("node:http");
const { text } = require("node:stream/consumers");

/** @typedef {{ method: string, url: string, body?: string }} Request */
/** @typedef {{ status?: number, text: string }} Reply With no status, the text says why none came. */

/** @param {Request} request @returns {Promise<Reply>} */
async function send({ method, url, body }) {
  try {
    /** @type {http.IncomingMessage} */
    const response = await new Promise((resolve, reject) => {
      // An agent of its own keeps a configured proxy out of it.
      http.request(url, { method, agent: false }, resolve).on("error", reject).end(body);
    });
    return { status: response.statusCode, text: await text(response) };
  } catch (error) {
    return { text: `no reply came, so the device has been closed (${/** @type {Error} */ (error).message})` };
  }
}

module.exports = { send };
