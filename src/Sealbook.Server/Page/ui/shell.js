/** @import { Context } from "../app.js" */
/** @import { Report } from "../core/types.js" */
/** @import { IconName } from "./icons.js" */
import { fill, h } from "../core/dom.js";
import { capital } from "../core/format.js";
import { currentRoute, linkTo } from "../core/route.js";
import { save, saved } from "../core/saved.js";
import { REPORTED, examine, verdictOf } from "../views/integrity.js";
import { actionButton } from "./actions.js";
import { banners, stopButton } from "./holds.js";
import { icon } from "./icons.js";

const VERIFY_EVERY_MS = 10 * 60_000;

export const brand = () => h("div", { class: "brand" }, h("img", { src: "page/icon.svg", alt: "" }), h("span", {}, "Sealbook"));

export function applyTheme() {
  document.documentElement.dataset.theme = saved("theme") ?? "system";
}

// Choosing the system's own theme goes back to following it.
function switchTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const next = (saved("theme") ?? system) === "dark" ? "light" : "dark";
  save("theme", next === system ? null : next);
  applyTheme();
}

/** @param {Context} context */
function integrityLink(context) {
  const { signal } = context;
  const link = h("a", { class: "health plain", href: linkTo("integrity") }, icon("integrity"), h("span", {}, "Checking…"));
  /** @param {Report | undefined} report */
  const show = (report) => {
    const { tone, name, label } = verdictOf(report);
    link.className = `health ${tone}`;
    fill(link, icon(name), h("span", {}, label));
  };
  const check = () => document.hidden || examine(context, false).catch(() => show(undefined));
  const timer = setInterval(check, VERIFY_EVERY_MS);
  signal.addEventListener("abort", () => clearInterval(timer));
  document.addEventListener("visibilitychange", () => link.matches(".plain") && check(), { signal });
  addEventListener(REPORTED, (event) => show(/** @type {CustomEvent<Report>} */ (event).detail), { signal });
  void check();
  return link;
}

/** @param {Context} context @param {string[]} logs */
function logPicker({ log }, logs) {
  const names = logs.includes(log.name) ? logs : [...logs, log.name];
  const select = h("select", {}, names.map((name) => h("option", { selected: name === log.name }, name)));
  select.addEventListener("change", () => (location.hash = linkTo(currentRoute().view, { log: select.value })));
  return h("label", { class: "picker" }, h("span", { class: "muted" }, "Log"), select);
}

/**
 * The frame around one log's views.
 * @param {Context} context
 * @param {{ views: IconName[], logs: string[], signOut: () => Promise<void> }} parts
 */
export function shell(context, { views, logs, signOut }) {
  const { guard, session, signal } = context;
  const main = h("main");
  const waiting = h("span", { class: "count" });
  const links = views.map((view) =>
    h("a", { href: linkTo(view), "data-view": view }, icon(view), h("span", {}, capital(view)), view === "approvals" && waiting));

  const update = () => {
    const [{ view }, total] = [currentRoute(), guard.state?.approvals.length];
    links.forEach((link) => (link.ariaCurrent = link.dataset.view === view ? "page" : null));
    fill(waiting, total || null);
    document.title = `${total ? `(${total}) ` : ""}${capital(view)} · Sealbook`;
  };
  guard.watch(update, signal);
  addEventListener("hashchange", update, { signal });

  const element = h("div", { class: "shell" },
    h("button", { class: "skip", onclick: () => main.querySelector("h1")?.focus() }, "Skip to content"),
    h("nav", { class: "side", "aria-label": "Views" }, brand(), links,
      h("div", { class: "who" }, h("strong", {}, session.name), h("span", {}, capital(session.role)))),
    h("header", { class: "top" },
      h("div", { class: "tools" },
        logPicker(context, logs), integrityLink(context), context.mayApprove && stopButton(context),
        h("button", { class: "quiet", title: "Switch between light and dark", onclick: switchTheme }, icon("theme")),
        actionButton({ class: "quiet", title: "Sign out" }, icon("leave"), signOut)),
      banners(context)),
    main);
  return { element, main };
}
