// The line to the emulator. script.rs is its other end, and joins the files of this folder into one function.
//
// All of it may run in a worker that is still paused. There, reading `location` crashes the tab, and timers and
// the device classes do not exist yet, so they are touched only once a wallet calls.

/* exported Link */

/** @typedef {"hid" | "usb"} Api */
/** @typedef {"list" | "grant" | "forget" | "hold" | "release"} Wish */
/**
 * @typedef {{ type: "report", api: Api, report: string }
 *   | { type: "connect" | "disconnect", api: Api, plugging: number }
 *   | { type: "forgotten", api: Api }} News
 * @typedef {News | { type: "answer", id: number, plugging: number | null } | { type: "end" }} Notice
 */

/** Half of what the emulator takes, and five times what a real cable carries. */
const MESSAGES_A_SECOND = 5000;
const PATIENCE_SECONDS = 10;

class Link {
  #binding;
  #onLoss;
  /** @type {"live" | "silent" | "ended"} */
  #state = "live";
  #lastId = 0;
  /** @type {Map<number, (plugging: number | null) => void>} */
  #waiting = new Map();
  #posted = Promise.resolve();
  #second = { began: 0, messages: 0 };

  /** @param {string} name the binding's @param {(news: News) => void} onNews @param {() => void} onLoss */
  constructor(name, onNews, onLoss) {
    this.#binding = Reflect.get(globalThis, name);
    this.#onLoss = onLoss;
    /** @param {Notice} notice */
    const receive = (notice) => {
      if (notice.type === "end" || this.#state === "ended") return this.#lose("ended");
      this.#state = "live";
      if (notice.type === "answer") this.#waiting.get(notice.id)?.(notice.plugging);
      else onNews(notice);
    };
    Object.defineProperty(globalThis, Symbol.for(name), { value: receive });
  }

  /**
   * Gives the number of the present plugging, or null for a refusal. It always ends.
   * @param {Api} api @param {Wish} wish @param {number} [plugging]
   * @returns {Promise<number | null>}
   */
  async ask(api, wish, plugging) {
    const id = ++this.#lastId;
    await this.#post({ type: "ask", id, api, wish, plugging });
    if (this.#state !== "live") return null;
    // A killed emulator says no goodbye. Ticks are counted so that a page's own long pause is not taken for that.
    let ticks = 0;
    const watchdog = setInterval(() => ++ticks === PATIENCE_SECONDS && this.#lose("silent"), 1000);
    const answer = await new Promise((resolve) => this.#waiting.set(id, resolve));
    clearInterval(watchdog);
    this.#waiting.delete(id);
    return answer;
  }

  /**
   * Waits for no answer, so that a command costs one round trip however many reports it has.
   * @param {Api} api @param {Uint8Array} report of 64 bytes at most
   */
  write(api, report) {
    const digits = Array.from(report, (byte) => byte.toString(16).padStart(2, "0"));
    return this.#post({ type: "write", api, report: digits.join("").padEnd(128, "0") });
  }

  /** @param {object} message */
  #post(message) {
    return (this.#posted = this.#posted.then(async () => {
      if (++this.#second.messages > MESSAGES_A_SECOND) {
        const rest = this.#second.began + 1000 - performance.now();
        if (rest > 0) await new Promise((resolve) => setTimeout(resolve, rest));
        this.#second = { began: performance.now(), messages: 1 };
      }
      this.#binding(JSON.stringify(message));
    }));
  }

  /** @param {"silent" | "ended"} state only a silent emulator can come back */
  #lose(state) {
    this.#state = state;
    this.#onLoss();
    this.#waiting.forEach((resolve) => resolve(null));
  }
}
