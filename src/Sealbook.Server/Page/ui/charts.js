/** @import { Tone } from "./parts.js" */
import { h, sized } from "../core/dom.js";
import { number } from "../core/format.js";
import { bar } from "./parts.js";

/**
 * @typedef {{ name: string, tone: Tone }} Series
 * @typedef {{ label: string, values: number[], href: string }} Column One value for each series.
 */

const GRID_LINES = 4;
const MOST_LABELS = 8;

/** The first of 1, 2, 5, 10, 20… that reaches the highest value in `GRID_LINES` steps. @param {number} highest */
function stepFor(highest) {
  const least = Math.max(1, highest / GRID_LINES);
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/**
 * Stacked columns. Each is a link whose text gives its figures, for the keyboard and screen readers too.
 * @param {Series[]} series
 * @param {Column[]} columns
 * @param {{ axis: (value: number) => string, value: (value: number) => string }} format
 */
export function columnChart(series, columns, format) {
  const highest = Math.max(...columns.map(({ values }) => values.reduce((sum, value) => sum + value, 0)));
  const step = stepFor(highest);
  const steps = Math.max(1, Math.ceil(highest / step));
  const every = Math.ceil(columns.length / MOST_LABELS);

  // The axis pushes the plot to the right, so on a phone the tips must turn to the left before its middle.
  const early = columns.length * 0.4;

  /** @type {(column: Column, index: number) => HTMLElement} */
  const draw = ({ label, values, href }, index) => h("a", { class: index < early ? "column" : "column late", href },
    series.map(({ tone }, i) => !!values[i] && sized(h("i", { class: tone }), { share: values[i] / (step * steps) })),
    (columns.length - 1 - index) % every === 0 && h("span", { class: "label", "aria-hidden": "true" }, label),
    h("span", { class: "tip" }, h("strong", {}, label),
      series.map(({ name, tone }, i) => h("span", { class: `key ${tone}` }, name, h("b", {}, format.value(values[i] ?? 0))))));

  return h("div", { class: "chart" },
    h("div", { class: "legend" }, series.map(({ name, tone }) => h("span", { class: `key ${tone}` }, name))),
    h("div", { class: "plot" },
      h("div", { class: "grid", "aria-hidden": "true" },
        Array.from({ length: steps + 1 }, (_, line) => h("div", {}, h("span", {}, format.axis(line * step))))),
      h("div", { class: "columns" }, columns.map(draw))));
}

/** Named counts, the largest first. @param {{ name: string, count: number, tone: Tone, href: string }[]} items */
export function ranking(items) {
  const highest = Math.max(...items.map((item) => item.count));
  return items.length === 0 ? h("p", { class: "muted" }, "None in this period.") : h("ul", { class: "ranking" },
    items.toSorted((a, b) => b.count - a.count).map(({ name, count, tone, href }) => h("li", {},
      h("a", { href }, h("span", { title: name }, name), bar(count / highest, tone), h("b", {}, number(count))))));
}
