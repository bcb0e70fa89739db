/** @import { Facts } from "./types.js" */

const dollars = new Intl.NumberFormat("en-US", { style: "currency", currency: "USD" });
const dust = new Intl.NumberFormat("en-US", { style: "currency", currency: "USD", maximumSignificantDigits: 3 });
const compact = new Intl.NumberFormat("en-US", { notation: "compact" });
/** @type {[string, number][]} */
const UNITS = [["d", 86_400_000], ["h", 3_600_000], ["m", 60_000], ["s", 1000]];

/** @param {number} amount */
export const usd = (amount) => (amount > 0 && amount < 0.01 ? dust : dollars).format(amount);

/** @param {number} value */
export const number = (value) => Number(value).toLocaleString("en-US");

/** @param {number} value */
export const short = (value) => compact.format(value);

/** @type {(value: number, noun: string) => string} */
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;

/** @type {(part: number, whole: number) => string} */
export const percent = (part, whole) => `${(whole ? (100 * part) / whole : 0).toFixed(1)}%`;

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {Intl.DateTimeFormatOptions} options @returns {(time: string | Date) => string} */
function timeFormat(options) {
  const format = new Intl.DateTimeFormat(undefined, { hourCycle: "h23", ...options });
  return (time) => (Number.isNaN(new Date(time).getTime()) ? String(time) : format.format(new Date(time)));
}

export const clock = timeFormat({ timeStyle: "medium" });
export const hour = timeFormat({ timeStyle: "short" });
export const day = timeFormat({ month: "short", day: "numeric" });
export const moment = timeFormat({ dateStyle: "medium", timeStyle: "medium" });

/** The two largest units, as in "3h 20m". @param {number} ms */
export function span(ms) {
  const index = UNITS.findIndex(([, size]) => ms >= size);
  const [large, small] = index < 0 ? [] : UNITS.slice(index);
  if (!large) return `${Math.max(0, Math.round(ms))} ms`;
  const rest = small ? Math.floor((ms % large[1]) / small[1]) : 0;
  return `${Math.floor(ms / large[1])}${large[0]}${small && rest ? ` ${rest}${small[0]}` : ""}`;
}

/** @param {string} time */
export function ago(time) {
  const ms = Date.now() - Date.parse(time);
  return ms < 60_000 ? "just now" : `${span(ms).split(" ")[0]} ago`;
}

/** A tool call goes by its tool: its description is in the past tense, even while it waits. @param {Facts} row */
export const titleOf = (row) => (row.type === "tool.call" && row.tool ? row.tool : row.description);

/** @param {Facts} row */
export const actorOf = (row) => row.user ?? row.username ?? row.agent ?? "system";
