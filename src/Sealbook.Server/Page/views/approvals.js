/** @import { Context } from "../app.js" */
/** @import { Grant } from "../core/types.js" */
import { arrange, fill, h, memo } from "../core/dom.js";
import { ago, day } from "../core/format.js";
import { actionButton, confirmThen } from "../ui/actions.js";
import { card, heading } from "../ui/parts.js";
import { empty, failed, loading } from "../ui/states.js";
import { approvalCard } from "./approval-card.js";

/** @param {Context} context */
function heartbeat({ guard, signal }) {
  /** @type {HTMLInputElement} */
  const toggle = h("input", { type: "checkbox", role: "switch", onchange: () => guard.sendHeartbeat(toggle.checked) });
  const status = h("p", { class: "small" });
  const off = actionButton({}, "Turn the offline rule off", () => guard.change("heartbeat", { off: true }));
  guard.watch(() => {
    const last = guard.state?.lastHeartbeat;
    toggle.checked = guard.sendsHeartbeat;
    off.hidden = !last || toggle.checked;
    fill(status, last ? `The offline rule is on. Last recorded heartbeat: ${ago(last)}.` : "The offline rule is off.");
  }, signal);

  return card("Heartbeat", h("div", { class: "stack" },
    h("label", { class: "check" }, toggle, "Send my heartbeat"),
    h("p", { class: "muted small" },
      "It is sent while this page is open, and turns the offline rule on: some time after it stops, agents may only read."),
    status, off));
}

/** @param {Context} context */
function grants({ guard, mayApprove, signal }) {
  /** @param {Grant} grant */
  const revoke = ({ tool, tokenId }) => confirmThen(
    { title: `Revoke the approval of ${tool}?`, text: "Its next call waits for an answer again.", verb: "Revoke", danger: true },
    (body) => guard.change(`grants/${encodeURIComponent(tokenId)}/revoke`, body).then(() => "Revoked."));
  const draw = memo((/** @type {Grant} */ grant) => h("li", {},
    h("div", {}, h("strong", {}, grant.tool), h("p", { class: "muted small" },
      `${grant.scope}, by ${grant.triggeredBy}`, grant.expiresAt && `, until ${day(grant.expiresAt)}`)),
    mayApprove && h("button", { class: "danger", onclick: () => revoke(grant) }, "Revoke")));

  const [list, none] = [h("ul", { class: "items" }), h("li", { class: "muted" }, "None. Every held call asks first.")];
  guard.watch(() => guard.state && arrange(list, guard.state.grants.length > 0 ? draw(guard.state.grants) : [none]), signal);
  return card("Standing approvals", list);
}

/** @param {Context} context */
export function approvals(context) {
  const { guard, mayApprove, signal } = context;
  /** @type {Map<string, ReturnType<typeof approvalCard>>} */
  const cards = new Map();
  const inbox = h("div", { class: "stack" });
  const none = h("div", { class: "card" },
    empty("approvals", "Nothing is waiting", "Tier 1 and Tier 2 actions wait here for an answer."));
  const onclick = () => {
    cards.forEach((item, id) => item.hasEnded() && cards.delete(id));
    update();
  };
  const clear = h("button", { onclick }, "Clear answered");

  const update = () => {
    if (!guard.state) return fill(inbox, guard.problem ? failed(guard.problem, () => guard.refresh()) : loading());
    const waiting = new Map(guard.state.approvals.map((approval) => [approval.id, approval]));
    waiting.forEach((approval, id) => cards.has(id) || cards.set(id, approvalCard(approval, guard, mayApprove)));
    cards.forEach((item, id) => item.update(waiting.has(id)));
    clear.hidden = cards.size === waiting.size;
    arrange(inbox, cards.size === 0 ? [none] : [...Array.from(cards.values(), (item) => item.element), clear]);
  };
  guard.watch(update, signal);

  return [
    heading("Approvals", mayApprove ? "These actions do not run until you answer." : "Only an approver can answer these."),
    h("div", { class: "with-aside" }, inbox, h("div", { class: "stack" }, mayApprove && heartbeat(context), grants(context))),
  ];
}
