/** @import { Log } from "./api.js" */
/** @import { Guard } from "./types.js" */
import { deadline, messageOf } from "./api.js";
import { save, saved } from "./saved.js";

const POLL_MS = 1500;
const HEARTBEAT_MS = 30_000;

/** One log's guard, kept fresh for the shell and for every view. It also sends the heartbeat, once that is turned on. */
export class GuardWatch extends EventTarget {
  /** @type {Guard | undefined} */
  state;
  /** Why the state may be stale. @type {string | undefined} */
  problem;
  /** @type {string | undefined} */
  heartbeatProblem;
  #log;
  #choice;
  #asked = 0;
  #shown = 0;

  /** @param {Log} log @param {string} tokenId @param {AbortSignal} signal */
  constructor(log, tokenId, signal) {
    super();
    this.#log = log;
    this.#choice = `heartbeat.${tokenId}.${log.name}`;
    if (log.isSetAside) return;
    const timer = setInterval(() => this.#beat(), HEARTBEAT_MS);
    signal.addEventListener("abort", () => clearInterval(timer));
    void this.#beat();
    void this.#poll(signal);
  }

  get sendsHeartbeat() {
    return saved(this.#choice) !== null;
  }

  /** @param {boolean} on */
  async sendHeartbeat(on) {
    save(this.#choice, on ? "on" : null);
    await this.#beat();
    await this.refresh();
  }

  /** Calls the listener now, and after each look at the guard. @param {() => void} listener @param {AbortSignal} signal */
  watch(listener, signal) {
    this.addEventListener("change", listener, { signal });
    listener();
  }

  /** @param {string} route @param {object} [body] */
  async change(route, body) {
    try {
      return await this.#log.post(route, body);
    } finally {
      await this.refresh();
    }
  }

  async refresh() {
    const turn = ++this.#asked;
    const [state, problem] = await this.#log.get("guard", deadline())
      .then((found) => [found, undefined], (error) => [this.state, messageOf(error)]);

    // A slow answer from before a stop must not replace a newer one.
    if (turn < this.#shown) return;
    [this.#shown, this.state, this.problem] = [turn, state, problem];
    this.dispatchEvent(new Event("change"));
  }

  /** @param {AbortSignal} signal */
  async #poll(signal) {
    while (!signal.aborted) {
      await this.refresh();
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  }

  async #beat() {
    this.heartbeatProblem = this.sendsHeartbeat ? await this.#log.post("heartbeat").then(() => undefined, messageOf) : undefined;
  }
}
