// The timeline's filter bar. Its only state is the address, whose parameters are those of the API.

import { h } from "../core/dom.js";
import { capital, moment } from "../core/format.js";
import { linkTo } from "../core/route.js";
import { icon } from "../ui/icons.js";
import { RESULT_TONES, resultName } from "../ui/parts.js";

/** For each menu, its values with their labels. The first means no filter. @type {Record<string, string[][]>} */
const MENUS = {
  since: [["", "All time"], ["1h", "Last hour"], ["24h", "Last 24 hours"], ["7d", "Last 7 days"], ["30d", "Last 30 days"]],
  result: [["", "Any result"], ...[...RESULT_TONES.keys()].map((result) => [result, resultName(result)])],
  tier: [["", "Any tier"], ["1", "Tier 1"], ["2", "Tier 2"], ["3", "Tier 3"], ["none", "Read-only"]],
};
const NAMES = "type|tool|user|actor|session|session-key|result|tier|risk|level|channel|trace|source|since|until";
const NAMED = new RegExp(String.raw`(?<=^|\s)(${NAMES}):("[^"]+"|\S+)`, "g");

/** @param {URLSearchParams} filter */
export function filterBar(filter) {
  /** @param {(next: URLSearchParams) => void} edit */
  const linkWith = (edit) => {
    const next = new URLSearchParams(filter);
    edit(next);
    return linkTo("timeline", next);
  };
  /** @type {(name: string, value: string) => void} */
  const choose = (name, value) => {
    location.hash = linkWith((next) => (value ? next.set(name, value) : next.delete(name)));
  };
  /** @type {(name: string, value: string) => boolean} */
  const isInControl = (name, value) => filter.getAll(name).length === 1
    && (["search", "violations-only"].includes(name)
      || (Object.hasOwn(MENUS, name) && !!MENUS[name]?.some(([own]) => own === value)));

  const search = h("input", {
    id: "search", type: "search", "aria-label": "Search", placeholder: "Search, or filter with tool:transfer* user:ana",
    autocomplete: "off",
  });
  search.value = filter.get("search") ?? "";
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    location.hash = linkWith((next) => {
      for (const [, name = "", value = ""] of search.value.matchAll(NAMED)) next.append(name, value.replace(/^"(.+)"$/, "$1"));
      const text = search.value.replace(NAMED, "").trim();
      if (text) next.set("search", text);
      else next.delete("search");
    });
  };

  const menus = Object.entries(MENUS).map(([name, options]) => {
    const isCustom = filter.has(name) && !isInControl(name, filter.get(name) ?? "");
    /** @type {HTMLSelectElement} */
    const menu = h("select", { id: `filter-${name}`, "aria-label": capital(name), onchange: () => choose(name, menu.value) },
      options.map(([value, label]) => h("option", { value, selected: value === filter.get(name) }, label)),
      isCustom && h("option", { selected: true, disabled: true }, "Custom"));
    return menu;
  });

  const violations = h("input", { id: "filter-violations", type: "checkbox", checked: filter.has("violations-only") });
  violations.addEventListener("change", () => choose("violations-only", violations.checked ? "true" : ""));

  const chips = [...filter].filter(([name, value]) => !isInControl(name, value)).map(([name, value]) =>
    h("a", { class: "chip", href: linkWith((next) => next.delete(name, value)), title: "Remove this filter" },
      h("span", { class: "muted" }, name), /^\d{4}-.*Z$/.test(value) ? moment(value) : value, icon("close")));

  return h("form", { class: "filters", role: "search", onsubmit },
    h("div", { class: "search" }, icon("search"), search), menus,
    h("label", { class: "check" }, violations, "Violations"),
    chips.length > 0 && h("div", { class: "chips" }, chips));
}
