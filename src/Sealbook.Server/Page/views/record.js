// One event or operation, in a panel over the present view.

/** @import { Context } from "../app.js" */
/** @import { Child } from "../core/dom.js" */
/** @import { Row, RowDetail } from "../core/types.js" */
import { h } from "../core/dom.js";
import { actorOf, capital, clock, moment, span, titleOf, usd } from "../core/format.js";
import { linkTo, linkToRecord } from "../core/route.js";
import { icon } from "../ui/icons.js";
import { code, facts, notice, resultBadge, resultName, riskTag, tierTag, toneOf } from "../ui/parts.js";
import { awaited } from "../ui/states.js";
import { proofPanel } from "./proof.js";

const ICONS = /** @type {const} */ ({ good: "check", bad: "close", warn: "warning", info: "clock", plain: "dot" });
const RELATED = {
  cause: "Caused by", sessionKey: "Its session key", parentSession: "Parent session", childSessions: "Sub-agents",
};

/** @type {(title: string, ...content: Child[]) => HTMLElement} */
const section = (title, ...content) => h("section", {}, h("h3", {}, title), ...content);

/** @param {Row} row */
const linkToRow = (row) => h("a", { href: linkToRecord(row.seq) }, row.description);

/** @param {string} name @param {string} [value] */
const filterLink = (name, value) => value && h("a", { href: linkTo("timeline", { [name]: value }) }, value);

/** The intent, everything that allowed, refused or followed it, and the outcome, in the log's order. @param {RowDetail} row */
function chain(row) {
  const linked = [...row.links.capability ?? [], ...row.links.approval ?? [], ...row.links.effects ?? []];
  const isOperation = row.outcomeSeq !== undefined || row.result === "pending";
  const steps = [...new Map(linked.map((other) => [other.seq, other])).values()].map((other) => (
    { seq: other.seq, time: other.ts, tone: toneOf(other.result), text: h("span", {}, linkToRow(other)), note: other.reason }));
  if (!isOperation && steps.length === 0) return null;

  const opening = h("span", {}, isOperation ? `Intent recorded for ${actorOf(row)}` : "This event");
  steps.push({ seq: row.seq, time: row.ts, tone: "plain", text: opening, note: undefined });
  if (row.outcomeSeq !== undefined) {
    const text = h("span", {}, `Outcome: ${resultName(row.result ?? "unknown").toLowerCase()}`);
    steps.push({ seq: row.outcomeSeq, time: row.finishedAt ?? row.ts, tone: toneOf(row.result), text, note: undefined });
  }

  return section("Approval chain", h("ol", { class: "chain" },
    steps.toSorted((a, b) => a.seq - b.seq).map(({ seq, time, tone, text, note }) => h("li", { class: tone },
      icon(ICONS[tone]), h("div", {}, text, note && h("p", { class: "muted" }, note)),
      h("span", { class: "muted small", title: moment(time) }, `${clock(time)} · #${seq}`))),
    row.result === "pending" && h("li", { class: "info" }, icon("clock"), h("div", {}, "No outcome yet"))));
}

/** @param {Row} row */
function summary(row) {
  const { authorization: allowed, session } = row;
  return facts([
    ["Time", moment(row.at ?? row.ts)],
    ["User", filterLink("user", row.user ?? row.username)],
    ["Agent", filterLink("actor", row.agent)],
    ["Tool", filterLink("tool", row.tool)],
    ["Amount", row.amountUsd !== undefined && usd(row.amountUsd)],
    ["Took", row.durationMs !== undefined && span(row.durationMs)],
    ["Session", session && h("a", { href: linkTo("sessions", { session }) }, session)],
    ["Session key", filterLink("session-key", row.sessionKey)],
    ["Authority", allowed && [capital(String(allowed.type).replace("_", " ")), allowed.user && ` by ${allowed.user}`]],
    ["Transaction", typeof row.txHash === "string" && h("code", {}, row.txHash)],
  ]);
}

/** @type {(detail: RowDetail, context: Context) => Child} */
function content(detail, context) {
  const { links, notes, ...row } = detail;
  const cause = row.error ?? row.reason;
  return [
    h("div", {},
      h("div", { class: "actions" }, resultBadge(row.result), tierTag(row.effectiveTier ?? row.tier),
        riskTag(row.risk), row.violation && h("span", { class: "tag tier-1" }, "Violation"),
        h("span", { class: "type" }, row.type)),
      h("h2", {}, titleOf(row))),
    cause && notice(toneOf(row.result), ICONS[toneOf(row.result)], cause),
    summary(row),
    row.params !== undefined && section("Arguments", code(row.params)),
    row.form === "summary" && notice("plain", "clock", "Retention has removed this record's arguments."),
    chain(detail),
    section("Proof", proofPanel(row, context)),
    Object.entries(RELATED).map(([kind, title]) => links[kind] && section(title,
      h("ul", { class: "related" }, links[kind].map((other) => h("li", {}, linkToRow(other)))))),
    notes.map((note) => h("p", { class: "muted small" }, capital(note))),
    h("details", {}, h("summary", {}, "Every member, as JSON"), code(row)),
  ];
}

/** @param {string} id A seq or an id. @param {Context} context */
export function openRecord(id, context) {
  const { log, signal } = context;
  /** @type {HTMLDialogElement} */
  const dialog = h("dialog", { class: "drawer", "aria-labelledby": "record" },
    h("header", {},
      h("span", { id: "record", tabindex: -1, autofocus: true }, `Record ${id}`),
      h("button", { class: "quiet", title: "Close", onclick: () => dialog.close() }, icon("close"))),
    awaited(async () => content(await log.get(`rows/${encodeURIComponent(id)}`, signal), context), signal));

  dialog.addEventListener("mousedown", (event) => event.target === dialog && event.offsetX < 0 && dialog.close());
  dialog.addEventListener("close", () => (location.hash = linkToRecord(null)), { signal });
  signal.addEventListener("abort", () => {
    dialog.close();
    dialog.remove();
  });
  document.body.append(dialog);
  dialog.showModal();
}
