/** @import { Context } from "../app.js" */
import { arrange, fill, h, memo } from "../core/dom.js";
import { Feed } from "../core/feed.js";
import { count, number } from "../core/format.js";
import { linkTo, viewParams } from "../core/route.js";
import { actionButton } from "../ui/actions.js";
import { icon } from "../ui/icons.js";
import { code, heading } from "../ui/parts.js";
import { rowElement, rowTable } from "../ui/rows.js";
import { awaited, empty } from "../ui/states.js";
import { filterBar } from "./filters.js";

const DRAW_EVERY_MS = 100;
const STATUS = { live: ["good", "Live"], connecting: ["warn", "Connecting"], paused: ["plain", "Paused"] };

/** @param {URLSearchParams} filter */
const nothing = (filter) => (filter.size > 0
  ? empty("search", "Nothing matches", h("a", { href: linkTo("timeline") }, "Clear the filters"))
  : empty("timeline", "Nothing is recorded yet", "What your agents do appears here as it happens. With a writer's token, try:",
    code(`sealbook run --server ${location.origin}${location.pathname.replace(/\/$/, "")} -- git status`)));

/** @param {Context} context */
export function timeline({ log, signal }) {
  const filter = viewParams();
  const [body, shown, list] = [h("tbody"), h("span", { class: "muted" }), h("div", { class: "card flush" })];
  const older = actionButton({}, "Show older", () => feed.loadOlder());
  const live = h("button",
    { title: "Pause or resume", onclick: () => (feed.status === "paused" ? feed.follow() : feed.pause()) });
  const [table, foot, none] = [rowTable(body), h("div", { class: "foot" }, shown, older), nothing(filter)];
  const elementsOf = memo(rowElement);

  let isDue = false;
  const draw = () => {
    isDue = false;
    if (signal.aborted) return;
    const [tone, label] = STATUS[feed.status];
    live.className = `live key ${tone}`;
    fill(live, label);
    fill(shown, `${number(feed.rows.length)} of ${count(feed.total, "event")}`);
    older.hidden = feed.rows.length >= feed.total;
    arrange(body, elementsOf(feed.rows));
    arrange(list, feed.rows.length > 0 ? [table, foot] : [none]);
  };
  const feed = new Feed(log, filter, signal, () => {
    if (!isDue) setTimeout(draw, DRAW_EVERY_MS);
    isDue = true;
  });
  draw();

  const download = log.url("export", new URLSearchParams([...filter, ["format", "csv"]]));
  return [
    heading("Timeline", "What the agents did, for whom and on whose approval.",
      live, h("a", { class: "button", href: download, download: true }, icon("download"), "Export CSV")),
    filterBar(filter),
    awaited(async () => {
      await feed.loadNewest();
      feed.follow();
      draw();
      return list;
    }, signal),
  ];
}
