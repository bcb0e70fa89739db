/** @import { Context } from "../app.js" */
/** @import { Share, Stats } from "../core/types.js" */
/** @import { Series } from "../ui/charts.js" */
import { h } from "../core/dom.js";
import { day, hour, number, percent, short, usd } from "../core/format.js";
import { linkTo, viewParams } from "../core/route.js";
import { columnChart, ranking } from "../ui/charts.js";
import { card, figure, heading, resultName, toneOf } from "../ui/parts.js";
import { awaited, empty } from "../ui/states.js";

/** @typedef {{ label: string, since: string, until: string }} Slot */

const PERIODS = [
  { id: "24h", label: "24 hours", slots: 24, hourly: true },
  { id: "7d", label: "7 days", slots: 7, hourly: false },
  { id: "30d", label: "30 days", slots: 30, hourly: false },
];
/** @type {Series[]} */
const ACTIVITY = [
  { name: "Succeeded", tone: "info" }, { name: "Failed", tone: "warn" }, { name: "Refused", tone: "bad" },
  { name: "Other", tone: "plain" },
];
/** @type {Series[]} */
const SPEND = [{ name: "Spent", tone: "good" }, { name: "Unsettled", tone: "plain" }];
const TOP = 6;

/** Hours or days on the viewer's own clock, the last of which is under way. @type {(total: number, hourly: boolean) => Slot[]} */
function slotsOf(total, hourly) {
  const now = new Date();
  /** @param {number} offset */
  const startOf = (offset) => (hourly
    ? new Date(new Date(now).setMinutes(0, 0, 0) + offset * 3_600_000)
    : new Date(now.getFullYear(), now.getMonth(), now.getDate() + offset));
  return Array.from({ length: total }, (_, index) => {
    const [start, next] = [startOf(index + 1 - total), startOf(index + 2 - total)];

    // Both ends of a filter are included, and the log's times have microseconds.
    const until = new Date(next.getTime() - 1).toISOString().replace("Z", "999Z");
    return { label: (hourly ? hour : day)(start), since: start.toISOString(), until };
  });
}

/** @type {(stats: Stats, tone: string) => number} */
const countOf = (stats, tone) =>
  Object.entries(stats.byResult).reduce((sum, [result, share]) => sum + (toneOf(result) === tone ? share.count : 0), 0);

/** @type {(context: Context, slots: Slot[]) => Promise<HTMLElement>} */
async function charts({ log, signal }, slots) {
  /** @type {{ label: string, href: string, stats: Stats }[]} */
  const columns = [];

  // One at a time, so that the stop button never queues behind a chart.
  for (const { label, ...range } of slots) {
    columns.push({ label, href: linkTo("timeline", range), stats: await log.get("stats", signal, range) });
  }

  const activity = columns.map(({ stats, ...column }) => {
    const known = ["good", "warn", "bad"].map((tone) => countOf(stats, tone));
    return { ...column, values: [...known, known.reduce((rest, value) => rest - value, stats.total)] };
  });
  const spend = columns.map(({ stats, ...column }) =>
    ({ ...column, values: [Number(stats.amountUsd), Number(stats.unsettledUsd)] }));
  return h("div", { class: "grid-of two" },
    card("Activity", columnChart(ACTIVITY, activity, { axis: short, value: number })),
    card("Spend", columnChart(SPEND, spend, { axis: (value) => `$${short(value)}`, value: usd })));
}

/** @type {(context: Context, slots: Slot[]) => Promise<HTMLElement | HTMLElement[]>} */
async function report(context, slots) {
  const since = slots[0]?.since ?? "all";
  /** @type {Stats} */
  const stats = await context.log.get("stats", context.signal, { since });
  if (stats.total === 0) return h("div", { class: "card" }, empty("overview", "No activity in this period", "Try a longer one."));

  /** @param {Record<string, string>} filter */
  const rows = (filter) => linkTo("timeline", { since, ...filter });
  /** @type {(shares: Share[], name: string) => HTMLElement} */
  const top = (shares, name) =>
    ranking(shares.slice(0, TOP).map((share) => ({ ...share, tone: "info", href: rows({ [name]: share.name }) })));
  const refused = countOf(stats, "bad");
  const refusals = new URLSearchParams([["since", since], ["result", "denied"], ["result", "emergency-stopped"]]);

  return [
    h("div", { class: "grid-of four" },
      figure("Events", number(stats.total), `${percent(countOf(stats, "good"), stats.total)} succeeded`, rows({})),
      figure("Refused", number(refused), `${percent(refused, stats.total)} of events`, linkTo("timeline", refusals)),
      figure("Violations", number(stats.violations), "A policy was broken", rows({ "violations-only": "true" })),
      figure("Spent", usd(stats.amountUsd), `${usd(stats.unsettledUsd)} unsettled`, linkTo("keys"))),
    awaited(() => charts(context, slots), context.signal),
    h("div", { class: "grid-of three" },
      card("Results", ranking(Object.entries(stats.byResult).filter(([, share]) => share.count > 0).map(([result, share]) => (
        { name: resultName(result), count: share.count, tone: toneOf(result), href: rows({ result }) })))),
      card("Top tools", top(stats.topTools, "tool")),
      card("Top users", top(stats.topUsers, "user"))),
  ];
}

/** @param {Context} context */
export function overview(context) {
  const chosen = PERIODS.find(({ id }) => id === viewParams().get("period")) ?? PERIODS[0];
  const choices = PERIODS.map(({ id, label }) =>
    h("a", { id: `period-${id}`, href: linkTo("overview", { period: id }), "aria-current": id === chosen.id && "true" }, label));
  return [
    heading("Overview", "Activity, results and spend.", h("div", { class: "segments" }, choices)),
    awaited(() => report(context, slotsOf(chosen.slots, chosen.hourly)), context.signal),
  ];
}
