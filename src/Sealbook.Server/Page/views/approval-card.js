/** @import { GuardWatch } from "../core/guard.js" */
/** @import { Approval } from "../core/types.js" */
/** @import { Tone } from "../ui/parts.js" */
import { fill, h } from "../core/dom.js";
import { actorOf, capital, span, usd } from "../core/format.js";
import { linkToRecord } from "../core/route.js";
import { actionButton } from "../ui/actions.js";
import { icon } from "../ui/icons.js";
import { badge, code, facts, riskTag, tierTag } from "../ui/parts.js";

/** @type {Record<string, string>} */
const SCOPES = {
  once: "Only this call", session: "This tool, for the session", workspace: "This tool, in this workspace",
  always: "This tool, always",
};

/**
 * One request. Once it has ended it keeps its place and size, so that no other request's button slides under a finger.
 * @param {Approval} approval
 * @param {GuardWatch} guard
 * @param {boolean} mayApprove
 */
export function approvalCard(approval, guard, mayApprove) {
  const state = h("span", { class: "countdown" });
  const scope = h("select", { "aria-label": "What the approval covers", hidden: approval.scopes.length < 2 },
    approval.scopes.map((value) => h("option", { value }, SCOPES[value] ?? value)));
  const reason = h("input", { "aria-label": "Reason", placeholder: "Reason (optional)", maxlength: 200, autocomplete: "off" });

  /** @type {(tone: Tone, text: string) => void} */
  const end = (tone, text) => {
    element.classList.add("ended");
    controls.disabled = true;
    fill(state, badge(tone, text));
  };
  /** @param {"approve" | "deny"} verb */
  const answer = async (verb) => {
    const body = { reason: reason.value.trim() || undefined, scope: verb === "approve" ? scope.value || undefined : undefined };
    const { approved } = await guard.change(`approvals/${encodeURIComponent(approval.id)}/${verb}`, body);
    end(approved ? "good" : "bad", approved ? "Approved" : "Denied");
    element.focus();
  };

  const controls = h("fieldset", { class: "answer", hidden: !mayApprove }, reason, scope,
    actionButton({ class: "danger" }, [icon("close"), "Deny"], () => answer("deny")),
    actionButton({ class: "primary" }, [icon("check"), "Approve"], () => answer("approve")));
  const element = h("article", { class: "card stack approval", tabindex: -1 },
    h("div", { class: "actions" }, tierTag(approval.effectiveTier), riskTag(approval.risk),
      approval.level && h("span", { class: "tag" }, capital(approval.level)), state),
    h("div", { class: "title" }, h("h2", {}, h("a", { href: linkToRecord(approval.seq) }, approval.tool ?? approval.type)),
      approval.amountUsd !== undefined && h("strong", {}, usd(approval.amountUsd))),
    facts([
      ["For", actorOf(approval)], ["Agent", approval.agent], ["Session", approval.session], ["Session key", approval.sessionKey],
      ["Server", approval.server], ["Contract", approval.contract],
    ]),
    approval.params !== undefined && code(approval.params),
    controls);

  const hasEnded = () => element.classList.contains("ended");
  /** @param {boolean} isWaiting The server's word, which counts for more than this device's clock. */
  const update = (isWaiting) => {
    if (hasEnded()) return;
    const left = Date.parse(approval.expiresAt) - Date.now();
    if (isWaiting) fill(state, icon("clock"), left < 1000 ? "About to expire" : `${span(left)} left`);
    else end("plain", "No longer waiting");
  };
  return { element, update, hasEnded };
}
