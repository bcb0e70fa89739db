/** @import { Context } from "../app.js" */
/** @import { Member } from "../core/families.js" */
import { h, sized } from "../core/dom.js";
import { familiesOf } from "../core/families.js";
import { count, moment, span } from "../core/format.js";
import { linkTo, viewParams } from "../core/route.js";
import { actionButton } from "../ui/actions.js";
import { badge, heading, timeAgo } from "../ui/parts.js";
import { awaited, empty } from "../ui/states.js";

const FAMILIES_AT_ONCE = 20;
const DEEPEST_INDENT = 8;

/** A tree of sessions, each with a bar for when it ran. @param {Member[]} family @param {string | null} chosen */
function tree(family, chosen) {
  const start = Math.min(...family.map((member) => Date.parse(member.first)));
  const length = Math.max(1, ...family.map((member) => Date.parse(member.last) - start));

  // The line beside a branch goes on down as long as a later sibling follows at that depth.
  /** @type {boolean[]} */
  let open = [];
  const guides = family.toReversed().map(({ depth }) => {
    const level = Math.min(depth, DEEPEST_INDENT);
    const lines = Array.from({ length: level }, (_, index) => Boolean(open[index]));
    open = lines.map((goesOn, index) => goesOn || index === level - 1);
    return lines.map((goesOn, index) => h("i", { class: `${goesOn ? "through" : ""} ${index === level - 1 ? "elbow" : ""}` }));
  }).toReversed();

  return h("ul", { class: "card tree" }, family.map((member, index) => {
    const [from, to] = [Date.parse(member.first) - start, Date.parse(member.last) - start];
    return h("li", { "aria-level": member.depth + 1 },
      h("a", { href: linkTo("timeline", { session: member.session }), "aria-current": member.session === chosen && "true" },
        h("span", { class: "name" }, guides[index],
          h("span", {}, h("strong", {}, member.agent ?? member.session),
            h("span", { class: "muted small" }, [member.agent && member.session, member.user].filter(Boolean).join(" · ")))),
        sized(h("span", { class: "lane", title: `${moment(member.first)}, for ${span(to - from)}` }),
          { from: from / length, share: (to - from) / length }),
        h("span", { class: "flags" }, member.violations > 0 && badge("bad", count(member.violations, "violation"))),
        h("span", { class: "size" }, count(member.rows, "event"),
          h("span", { class: "muted small" }, member.depth === 0 ? timeAgo(member.last) : `for ${span(to - from)}`))));
  }));
}

/** @param {Context} context */
export function sessions({ log, signal }) {
  const chosen = viewParams().get("session");
  return [
    heading("Sessions", "Each agent session, with the sub-agents that it started.",
      chosen && h("a", { class: "button", href: linkTo("sessions") }, "All sessions")),
    awaited(async () => {
      const answer = await log.get("sessions", signal);
      const families = familiesOf(answer.sessions).filter((family) =>
        !chosen || family.some(({ session }) => session === chosen));
      if (families.length === 0) {
        return h("div", { class: "card" }, chosen
          ? empty("sessions", "Not among the recent sessions",
            h("a", { href: linkTo("timeline", { session: chosen }) }, "Find its events"))
          : empty("sessions", "No sessions yet", "Events that name a session appear here, under their parentSession."));
      }

      const list = h("div", { class: "stack" });
      const showMore = async () => {
        list.append(...families.splice(0, FAMILIES_AT_ONCE).map((family) => tree(family, chosen)));
        more.hidden = families.length === 0;
      };
      const more = actionButton({}, "Show older", showMore);
      await showMore();
      return [list, h("div", { class: "actions" }, more,
        !answer.complete && h("span", { class: "muted" }, "Only the newest events are counted here."))];
    }, signal),
  ];
}
