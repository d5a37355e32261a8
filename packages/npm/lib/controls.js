// What every method of a device goes through. Each first fails the test if an answer was not met.

const { setImmediate } = require("node:timers");

/** @import { Content, Rest } from "./rest.js" */

/** Under the 5 s that Jest and Vitest give a test, so that our message is the one that is seen. */
const WAIT_MS = 3000;

class Controls {
  #rest;
  #hasAnswers;

  /** @param {Rest} rest @param {{ hasAnswers: boolean }} device */
  constructor(rest, { hasAnswers }) {
    this.#rest = rest;
    this.#hasAnswers = hasAnswers;
  }

  /** @param {string} method @param {string} route @param {Content} [content] @returns {Promise<any>} */
  async request(method, route, content) {
    this.#requireAnswersMet();
    return this.#rest.send(method, route, content);
  }

  /** @param {string} route @param {Content} [content] @returns {Promise<any>} */
  async act(route, content) {
    this.#requireAnswersMet();
    return afterATurn(this.#rest.postNow(route, content));
  }

  /** @param {string} method @param {string} route @param {number} [waitMs] @returns {Promise<any>} */
  wait(method, route, waitMs = WAIT_MS) {
    return this.request(method, route, { query: { wait_ms: waitMs } });
  }

  /**
   * Gives the answer now, and then waits for its call.
   * @param {string} route @param {{ at?: string, waitMs?: number }} options @returns {Promise<any>}
   */
  async answer(route, { at: title, waitMs = WAIT_MS }) {
    if (!/^\d+$/.test(String(waitMs))) throw new TypeError("`waitMs` must be a whole number of milliseconds");
    this.#requireAnswersMet();
    const { ticket } = this.#rest.postNow(route, { query: { title, wait: false } });
    return this.#rest.send("POST", route, { query: { title, ticket, wait_ms: waitMs } });
  }

  /** It resets even if it then fails, so that one test's mistake does not spoil the next. */
  async reset() {
    const state = this.#rest.postNow("reset");
    this.#requireAnswersMet();
    return afterATurn(state);
  }

  /**
   * Ends any call, as the device is about to go.
   * @returns {Error | undefined} what must fail the test
   */
  finish() {
    if (!this.#hasAnswers) return undefined;
    try {
      this.#rest.postNow("reset");
      return this.#unmet();
    } catch {
      // The device has gone already, and its log has said what there was to say.
      return undefined;
    }
  }

  #requireAnswersMet() {
    const error = this.#hasAnswers && this.#unmet();
    if (error) throw error;
  }

  /** @returns {Error | undefined} */
  #unmet() {
    /** @type {string[]} */
    const unmet = this.#rest.postNow("unmet-answers").unmet_answers;
    return unmet.length > 0 ? new Error(unmet.map((text) => `unmet answer: ${text}`).join("\n")) : undefined;
  }
}

/**
 * A test that loops over a control must leave the wallet time to run.
 * @template T @param {T} value @returns {Promise<T>}
 */
function afterATurn(value) {
  return new Promise((resolve) => setImmediate(resolve, value));
}

exports.Controls = Controls;
