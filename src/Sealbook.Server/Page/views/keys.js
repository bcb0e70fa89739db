/** @import { Context } from "../app.js" */
/** @import { Key } from "../core/types.js" */
import { arrange, fill, h, memo } from "../core/dom.js";
import { capital, count, day, hour, number, usd } from "../core/format.js";
import { linkTo } from "../core/route.js";
import { confirmThen } from "../ui/actions.js";
import { badge, bar, code, facts, heading } from "../ui/parts.js";
import { empty, failed, loading } from "../ui/states.js";

/** @type {(label: string, used: number, limit: number, format: (value: number) => string, isLive: boolean) => HTMLElement} */
function budget(label, used, limit, format, isLive) {
  const share = limit > 0 ? used / limit : 1;
  const meter = bar(share, !isLive ? "plain" : share >= 0.9 ? "bad" : share >= 0.7 ? "warn" : "info");
  return h("div", { class: "budget" },
    h("span", { class: "muted" }, label),
    h("span", {}, h("strong", {}, format(used)), h("span", { class: "muted" }, ` of ${format(limit)}`)),
    h("div", { role: "meter", "aria-label": label, "aria-valuenow": String(used), "aria-valuemax": String(limit) }, meter));
}

/** @type {(key: Key, context: Context) => HTMLElement} */
function keyCard({ id, status, endedAt, chainId, permissions, stats }, { guard, mayApprove }) {
  const question = {
    title: `Revoke ${id}?`,
    text: "Whatever waits under this key is refused, and so is every later use. A revoked key never comes back.",
    verb: "Revoke key",
    danger: true,
  };
  const onclick = () =>
    confirmThen(question, (body) => guard.change(`keys/${encodeURIComponent(id)}/revoke`, body).then(() => `${id} is revoked.`));
  const [isLive, end, contracts] = [!endedAt, endedAt ?? permissions.expiresAt, permissions.allowedContracts ?? []];

  return h("article", { class: "card stack session-key" },
    h("div", { class: "title" }, h("h2", {}, id),
      badge(isLive ? "good" : status === "revoked" ? "bad" : "plain", capital(status))),
    budget("Spent today (UTC)", stats.dailySpentUsd, permissions.dailyLimitUsd, usd, isLive),
    permissions.maxUses !== undefined && budget("Uses", stats.totalUses, permissions.maxUses, number, isLive),
    facts([
      ["In all", `${usd(stats.totalSpentUsd)} in ${count(stats.totalUses, "use")}`],
      [isLive ? "Expires" : "Ended", `${day(end)}, ${hour(end)}`],
      ["Chain", chainId ?? "Any"],
      ["Contracts", h("span", { title: contracts.join("\n") }, contracts.length > 0 ? `${contracts.length} allowed` : "No list")],
    ]),
    h("div", { class: "actions" },
      h("a", { class: "button", href: linkTo("timeline", { "session-key": id }) }, "Activity"),
      isLive && mayApprove && h("button", { class: "danger", onclick }, "Revoke")));
}

/** @param {Context} context */
export function keys(context) {
  const { guard, signal } = context;
  const list = h("div", { class: "grid-of cards" });
  const draw = memo((/** @type {Key} */ key) => keyCard(key, context));
  const none = h("div", { class: "card" }, empty("keys", "No session keys",
    "A key is a budget that an agent acts under. Make one with:", code("sealbook keys create --daily-limit-usd 200")));

  guard.watch(() => {
    if (!guard.state) return fill(list, guard.problem ? failed(guard.problem, () => guard.refresh()) : loading());
    const liveFirst = guard.state.keys.toReversed().sort((a, b) => Number(Boolean(a.endedAt)) - Number(Boolean(b.endedAt)));
    arrange(list, liveFirst.length > 0 ? draw(liveFirst) : [none]);
  }, signal);
  return [heading("Session keys", "The budgets that agents act under. Amounts include what is reserved."), list];
}
