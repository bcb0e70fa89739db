/** @import { Log } from "./api.js" */
/** @import { Row, RowPage } from "./types.js" */
import { parseJson } from "./json.js";

const PAGE = 50;
const LIVE_ROWS = 500;
const RETRY_MS = 2000;

/** The rows that match a filter, newest first: pages from the server, joined with its live tail. */
export class Feed {
  /** @type {Row[]} */
  rows = [];
  total = 0;
  /** @type {"connecting" | "live" | "paused"} */
  status = "paused";
  #limit = LIVE_ROWS;
  /** @type {string | null | undefined} */
  #cursor;
  #hangUp = () => {};
  #log;
  #filter;
  #signal;
  #changed;

  /** @param {Log} log @param {URLSearchParams} filter @param {AbortSignal} signal @param {() => void} changed */
  constructor(log, filter, signal, changed) {
    this.#log = log;
    this.#filter = filter;
    this.#signal = signal;
    this.#changed = changed;
    signal.addEventListener("abort", () => this.#hangUp());

    // A browser has six connections to a host, so tabs in the background must not each hold one.
    document.addEventListener("visibilitychange", () => this.status !== "paused" && this.follow(), { signal });
  }

  /** Starts again from the newest page. Rows that the tail sends meanwhile are kept. */
  async loadNewest() {
    const before = new Set(this.rows);
    const page = await this.#page({});
    const arrived = this.rows.filter((row) => !before.has(row));
    [this.rows, this.total, this.#cursor] = [page.records, page.meta.total, page.meta.next_cursor];
    arrived.forEach((row) => this.#take(row));
    this.#changed();
  }

  async loadOlder() {
    const page = await this.#page(this.#cursor ? { cursor: this.#cursor } : { offset: String(this.rows.length) });
    const oldest = this.rows.at(-1)?.seq ?? Infinity;
    this.rows.push(...page.records.filter((row) => row.seq < oldest));
    this.#cursor = page.meta.next_cursor;
    this.#limit += PAGE;
    if (!this.#cursor) this.total = this.rows.length;
    this.#changed();
  }

  follow() {
    this.#hangUp();
    this.#become("connecting");
    if (document.hidden || this.#signal.aborted) return;

    const source = new EventSource(this.#log.url("tail", new URLSearchParams([...this.#filter, ["last", "0"]])));
    /** @type {ReturnType<typeof setTimeout> | undefined} */
    let timer;
    let isCurrent = true;
    const retry = () => {
      if (!isCurrent) return;
      this.#hangUp();
      this.#become("connecting");
      timer = setTimeout(() => this.follow(), RETRY_MS);
    };
    this.#hangUp = () => {
      isCurrent = false;
      source.close();
      clearTimeout(timer);
    };

    // The tail goes on from "ready", so a page that is read after it leaves no gap.
    source.addEventListener("ready", () => this.loadNewest().then(() => isCurrent && this.#become("live"), retry));
    source.addEventListener("row", (event) => {
      this.#take(parseJson(event.data));
      this.#changed();
    });
    source.addEventListener("error", retry);
  }

  pause() {
    this.#hangUp();
    this.#become("paused");
  }

  /** @param {Feed["status"]} status */
  #become(status) {
    this.status = status;
    this.#changed();
  }

  /** @param {Record<string, string>} position @returns {Promise<RowPage>} */
  #page(position) {
    const query = new URLSearchParams([...this.#filter, ...Object.entries({ limit: String(PAGE), ...position })]);
    return this.#log.get("rows", this.#signal, query);
  }

  /** @param {Row} row */
  #take(row) {
    const place = this.rows.findIndex((other) => other.seq <= row.seq);
    if (this.rows[place]?.seq === row.seq) {
      if (row.result !== "pending") this.rows[place] = row;
    } else if (place >= 0 || this.rows.length >= this.total) {
      this.rows.splice(place < 0 ? this.rows.length : place, 0, row);
      this.total++;
    }

    if (this.rows.length > this.#limit) [this.rows.length, this.#cursor] = [this.#limit, null];
  }
}
