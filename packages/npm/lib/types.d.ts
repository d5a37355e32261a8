/// <reference lib="esnext.disposable" />

import type Transport from "@ledgerhq/hw-transport";

/** Starts a virtual Ledger with this app open, on free loopback ports. It ends with this process at the latest. */
export function emulate(app: App, options?: LedgerOptions): Promise<Ledger>;
/** Starts a virtual card, with the PIN 1234 and the PUK ABCDEF123456. It ends with this process at the latest. */
export function emulate(card: "cryptnox", options?: CardOptions): Promise<Card>;

/** The command that `emulate` runs: the variable HOLLOWKEY, or else the one that was installed with this package. */
export function commandPath(): string;

export type App = "cardano" | "fio";
export type ReviewMode = "ask" | "approve" | "reject";

/** The flags of `hollowkey emulate`. An unknown option is refused, here and in every method. */
export interface Options {
  /** A mnemonic, or `hex:` and a seed. By default HOLLOWKEY_SEED, or else `abandon` eleven times, then `about`. */
  seed?: string | null;
  passphrase?: string | null;
  apduPort?: number;
  apiPort?: number;
  /** An IP address to listen on, in place of loopback. */
  listen?: string;
  /** Web pages that may use the REST port, such as `http://localhost:3000`. */
  allowOrigin?: string | string[];
  /** Other names by which the REST port may be reached. */
  allowHost?: string | string[];
  /** Logs each exchange in words on stderr. */
  trace?: boolean;
}

export interface LedgerOptions extends Options {
  /** Who answers reviews. With the default, `ask`, the test does. */
  review?: ReviewMode;
  expert?: boolean;
  /** For Cardano app 8. */
  blindSigning?: boolean;
  appVersion?: string;
  /** The address of a browser's debugger, to attach to at the start. See `attachBrowser`. */
  browser?: string;
  granted?: boolean;
}

/** A Chromium on this machine: the address of its debugger, a Puppeteer browser or a Selenium driver. */
export type Browser =
  | string
  | { href: string }
  | { wsEndpoint(): string }
  | { getCapabilities(): PromiseLike<{ get(name: string): any }> };

export interface CardOptions extends Options {
  /** Sits in pcscd's virtual reader, at its usual address or at this `HOST:PORT`. */
  vpcd?: boolean | string;
  /** Starts as from the factory. */
  blank?: boolean;
  /** A file that keeps the card across runs. */
  state?: string;
}

export interface Device<State> extends AsyncDisposable {
  readonly apduPort: number;
  readonly apiPort: number;
  /** The REST port, which also serves a page to watch the device on. */
  readonly url: string;
  state(): Promise<State>;
  /** The last commands and replies, in words. */
  exchanges(options?: { after?: number }): Promise<Exchange[]>;
  /**
   * Stops the device, and fails if an answer was not met and no method has said so yet. It needs no `this`, so it can
   * be handed to an after-hook.
   */
  readonly close: () => Promise<void>;
}

export interface Wait {
  /** After a pause this long the promise is rejected. 3000 by default. */
  waitMs?: number;
}

export interface Rejection {
  /** The question to decline, by its title, or its title and body joined by a space. By default the first. */
  at?: string;
}

export interface Ahead {
  /** Adds the answer after those that are waiting, where otherwise it would replace them. */
  queue?: boolean;
}

/** A control has taken effect by the time that its method returns, whether or not the promise is awaited. */
export interface Ledger extends Device<LedgerState> {
  /** Opens a connection that Ledger's app clients take as they would one over USB. */
  transport(): Promise<Transport>;
  /**
   * Has every site and extension of `browser` find this device on WebHID and WebUSB, in place of any browser before.
   * With `granted` they need not call `requestDevice` first. With Playwright, launch with
   * `args: ["--remote-debugging-port=9222"]` and give `"localhost:9222"`.
   */
  attachBrowser(browser: Browser, options?: { granted?: boolean }): Promise<LedgerState>;
  /** To the browser's open pages, this is an unplugging. */
  detachBrowser(): Promise<LedgerState>;

  /** Approves every screen of the open call, or else of the next, and gives it once it has ended. */
  approve(options?: Wait): Promise<Call>;
  /** Declines the open call, or else the next, and gives it once it has ended. Fails if it was not declined. */
  reject(options?: Rejection & Wait): Promise<Call>;
  reject(at: string, options?: Wait): Promise<Call>;
  /** As `approve`, but does not wait for the call. */
  willApprove(options?: Ahead): Promise<LedgerState>;
  /** As `reject`, but does not wait for the call. If that is not declined, the next method or `close` fails. */
  willReject(options?: Rejection & Ahead): Promise<LedgerState>;
  willReject(at: string, options?: Ahead): Promise<LedgerState>;
  /** The open call, or else the last. */
  call(): Promise<Call>;
  /** The last 100 calls, oldest first. */
  calls(): Promise<Call[]>;
  /** Sets the wallet's transaction, or its body, in bytes or hex, against what the device hashed in the last call. */
  compare(transaction: Uint8Array | string): Promise<Comparison>;

  /** Waits for a review, which is one step of a call, and leaves it on screen. */
  review(options?: Wait): Promise<Review>;
  approveReview(options?: Wait): Promise<Review>;
  rejectReview(options?: Wait): Promise<Review>;
  reviews(): Promise<(Review & { answer: "approve" | "reject" | null })[]>;
  setReviewMode(mode: ReviewMode): Promise<LedgerState>;
  press(button: "left" | "right" | "both"): Promise<LedgerState>;

  lock(): Promise<LedgerState>;
  unlock(): Promise<LedgerState>;
  /** Goes to the dashboard. */
  quit(): Promise<LedgerState>;
  open(app: App): Promise<LedgerState>;
  /** Also ends every transport. */
  unplug(): Promise<LedgerState>;
  plug(): Promise<LedgerState>;
  inject(fault: Fault): Promise<LedgerState>;
  /** Sets the next random bytes that the device draws. */
  setRandom(bytes: Uint8Array): Promise<LedgerState>;
  /** Back to the starting state, with no history, answers, faults or automation. */
  reset(): Promise<LedgerState>;
}

export interface Card extends Device<CardState> {
  remove(): Promise<CardState>;
  insert(): Promise<CardState>;
  powerCycle(): Promise<CardState>;
}

export type Comparison = { same: true; difference?: undefined } | { same: false; difference: string };

/**
 * What goes wrong with the `nth` next command, by default the first. With `command`, only those that start with that
 * hex are counted. A `status` is four hex digits.
 */
export type Fault = { nth?: number; command?: string } & (
  | { fault: "status"; status: string }
  | { fault: "delay"; ms: number }
  | { fault: "no-reply" | "lock" | "unplug" }
);

export interface Screen {
  title: string;
  body: string;
}

export interface Review {
  screens: Screen[];
  /** It ends in no question, so it cannot be declined. */
  plain?: true;
}

/** All that the user was shown for one request of the wallet's, such as a transaction. */
export interface Call {
  /** A `question` is a screen that can be declined. */
  screens: (Screen & { question: boolean })[];
  /** How many screens came after the first 5,000. */
  omitted?: number;
  /** Null while it is open. */
  end: "completed" | "declined" | "refused" | "reset" | "interrupted" | null;
  /** Why it did not complete. */
  cause: string | null;
  /** The change in the wallet that would make it pass, where there is one. */
  remedy?: string;
  /** What happened instead, if the answer was to decline it and it was not declined. */
  unmet_answer?: string;
  /** The bytes that the device hashed for a Cardano transaction, in hex. */
  hashed?: string;
  /** How many bytes were hashed, if they were too many to keep. */
  hashed_omitted?: number;
}

export interface Exchange {
  id: number;
  command: string;
  reply: string;
  status: string | null;
  cause: string | null;
  remedy: string | null;
  pending: boolean;
}

export interface LedgerState {
  device: "ledger";
  app: string;
  version: string;
  apps: string[];
  locked: boolean;
  plugged_in: boolean;
  expert: boolean;
  blind_signing: boolean;
  review_mode: ReviewMode;
  review: Review | null;
  /** Whether `call()` has one to give. */
  has_call: boolean;
  /** The lines on the display. */
  screen: string[];
  /** The answers that no call has used up yet. */
  answers: { answer: "approve" | "reject"; title?: string }[];
  faults: Fault[];
  browser: { debugger: string; product: string; granted: boolean } | null;
}

export interface CardState {
  device: "cryptnox";
  version: string;
  inserted: boolean;
  vpcd_connected: boolean | null;
  initialized: boolean;
  key_loaded: boolean;
  key_source: string | null;
  channel_open: boolean;
  authenticated: boolean;
  pin_allowed: boolean;
  pin_tries: number | null;
  needs_power_cycle: boolean;
  pinless_path_set: boolean;
  xpub_allowed: boolean;
  clear_read_allowed: boolean;
  user_key_slots: number[];
  k1_path: string;
  r1_path: string;
  signatures: number;
}
