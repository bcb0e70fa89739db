/** @import { Row } from "../core/types.js" */
import { h } from "../core/dom.js";
import { actorOf, clock, day, moment, titleOf, usd } from "../core/format.js";
import { linkToRecord } from "../core/route.js";
import { badge, resultBadge, tierTag } from "./parts.js";

const COLUMNS = ["Time", "Result", "Event", "Actor", "Tier", "Amount"];
const LONGEST_GIST = 160;

/** Why it went wrong or, for a tool call, its arguments. @param {Row} row */
function gistOf({ type, error, reason, params }) {
  /** @param {unknown} value */
  const text = (value) => (typeof value === "string" ? value : JSON.stringify(value));
  const members = type === "tool.call" && params instanceof Object ? Object.entries(params) : [];
  return (error ?? reason ?? members.map(([name, value]) => `${name}: ${text(value)}`).join(", ")).slice(0, LONGEST_GIST);
}

/** @param {Row} row */
export function rowElement(row) {
  const time = row.at ?? row.ts;

  // The guard's own notes are about another row: their "success" and their amount would read as that row's.
  const isNote = /^(guard|key)\./.test(row.type) && row.result === "success";
  return h("tr", { class: isNote && row.type !== "guard.stopped" && "note" },
    h("td", { class: "time", title: moment(time) }, h("span", { class: "muted" }, day(time)), " ", clock(time)),
    h("td", { class: "result" }, isNote ? badge("plain", "Guard") : resultBadge(row.result)),
    h("td", { class: "event" }, h("div", {},
      h("a", { href: linkToRecord(row.seq) }, titleOf(row)),
      row.violation && h("span", { class: "tag tier-1" }, "Violation"), h("span", { class: "gist" }, gistOf(row)))),
    h("td", { class: "actor" }, actorOf(row), row.user && row.agent && h("span", { class: "muted" }, ` · ${row.agent}`)),
    h("td", { class: "tier" }, tierTag(row.effectiveTier ?? row.tier)),
    h("td", { class: "amount" }, !isNote && row.amountUsd !== undefined && usd(row.amountUsd)));
}

/** Rows of `rowElement`. The arrow keys move between them. @param {HTMLTableSectionElement} body */
export function rowTable(body) {
  body.addEventListener("keydown", (event) => {
    const row = document.activeElement?.closest("tr");
    const next = event.key === "ArrowDown" ? row?.nextElementSibling : event.key === "ArrowUp" && row?.previousElementSibling;
    if (!next) return;
    event.preventDefault();
    next.querySelector("a")?.focus();
  });
  const head = h("tr", {}, COLUMNS.map((name) => h("th", { class: name.toLowerCase(), scope: "col" }, name)));
  return h("table", { class: "rows" }, h("thead", {}, head), body);
}
