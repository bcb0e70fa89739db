// Small pieces that several views share.

/** @import { Child } from "../core/dom.js" */
/** @import { IconName } from "./icons.js" */
import { h, sized } from "../core/dom.js";
import { ago, capital, moment } from "../core/format.js";
import { icon } from "./icons.js";

/** @typedef {"good" | "warn" | "bad" | "info" | "plain"} Tone */

/** @type {Map<string, Tone>} */
export const RESULT_TONES = new Map([
  ["success", "good"], ["pending", "info"], ["escalated", "info"], ["denied", "bad"], ["emergency-stopped", "bad"],
  ["failure", "warn"], ["error", "warn"], ["timeout", "warn"], ["cancelled", "plain"], ["unknown", "plain"],
]);

/** @param {string} [result] */
export const toneOf = (result = "") => RESULT_TONES.get(result) ?? "plain";

/** @param {string} result */
export const resultName = (result) => (result === "emergency-stopped" ? "Stopped" : capital(result));

/** @type {(tone: Tone, text: string) => HTMLElement} */
export const badge = (tone, text) => h("span", { class: `badge ${tone}` }, text);

/** @param {string} [result] */
export const resultBadge = (result) => result && badge(toneOf(result), resultName(result));

/** @param {number | string} [tier] */
export const tierTag = (tier) => tier && tier !== "none" && h("span", { class: `tag tier-${Number(tier)}` }, `Tier ${tier}`);

/** @param {string} [risk] */
export const riskTag = (risk) => risk && h("span", { class: "tag" }, `${capital(risk)} risk`);

/** @param {string} time */
export const timeAgo = (time) => h("time", { datetime: time, title: moment(time) }, ago(time));

/** @param {unknown} value */
export const code = (value) =>
  h("pre", { class: "code", tabindex: 0 }, typeof value === "string" ? value : JSON.stringify(value, null, 2));

/** @type {(title: string, lead: string, ...actions: Child[]) => HTMLElement} */
export const heading = (title, lead, ...actions) => h("div", { class: "heading" },
  h("div", {}, h("h1", { tabindex: -1 }, title), h("p", { class: "muted" }, lead)),
  h("div", { class: "actions" }, ...actions));

/** @type {(title: string, ...content: Child[]) => HTMLElement} */
export const card = (title, ...content) => h("section", { class: "card" }, h("h2", {}, title), ...content);

/** @type {(label: string, value: string, note: Child, href?: string) => HTMLElement} */
export const figure = (label, value, note, href) => h(href ? "a" : "div", { class: "card figure", href },
  h("span", { class: "muted" }, label), h("strong", {}, value), h("span", { class: "muted small" }, note));

/** Names and values; those without a value are left out. @param {[string, Child][]} pairs */
export const facts = (pairs) => h("dl", { class: "facts" }, pairs
  .filter(([, value]) => value || value === 0)
  .map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))));

/** @type {(tone: Tone, name: IconName, ...content: Child[]) => HTMLElement} */
export const notice = (tone, name, ...content) => h("div", { class: `notice ${tone}` }, icon(name), h("div", {}, ...content));

/** @type {(share: number, tone: Tone) => HTMLElement} */
export const bar = (share, tone) => sized(h("span", { class: `bar ${tone}` }), { share: Math.min(1, share || 0) });
