// The emergency stop, and the banners for whatever holds the agents back.

/** @import { Context } from "../app.js" */
/** @import { Hold } from "../core/types.js" */
import { arrange, h, memo } from "../core/dom.js";
import { count, moment } from "../core/format.js";
import { confirmThen } from "./actions.js";
import { icon } from "./icons.js";
import { notice } from "./parts.js";

/** @param {Context} context */
export function stopButton({ guard, log, signal }) {
  const question = {
    title: `Stop every agent on “${log.name}”?`,
    text: "New actions are refused, running commands are ended, and every session key is revoked. Resuming brings no key back.",
    verb: "Stop everything",
    danger: true,
  };
  const onclick = () => confirmThen(question, async (body) => {
    const { revokedKeys } = await guard.change("stop", body);
    return `Stopped. ${count(revokedKeys.length, "session key")} revoked.`;
  });
  const button = h("button", { class: "danger", "aria-label": "Emergency stop", onclick },
    icon("stop"), h("span", { class: "long" }, "Emergency stop"), h("span", { class: "brief" }, "Stop"));

  // A state that may be stale must never take the stop away.
  guard.watch(() => (button.disabled = Boolean(guard.state?.stop) && !guard.problem), signal);
  return button;
}

/** @param {Context} context */
export function banners({ guard, log, mayApprove, signal }) {
  /** @param {string} [tool] */
  const resume = (tool) => confirmThen(
    { title: `Resume ${tool ?? "the agents"}?`, text: "Actions can run again. Revoked keys stay revoked.", verb: "Resume" },
    async (body) => ((await guard.change("resume", { ...body, tool })).resumed ? "Resumed." : "There was nothing to lift."));

  const draw = memo((/** @type {{ tone: "bad" | "warn", title: string, text?: string, hold?: Hold }} */ item) => {
    const { tone, title, text, hold } = item;
    const banner = notice(tone, tone === "bad" ? "stop" : "warning", h("strong", {}, title), " ", text,
      hold && `By ${hold.by}, ${moment(hold.since)}${hold.reason ? `: ${hold.reason}` : "."}`);
    if (hold && mayApprove) banner.append(h("button", { onclick: () => resume(hold.tool) }, "Resume"));
    return banner;
  });

  const element = h("div", { class: "banners", role: "alert" });
  guard.watch(() => {
    const { state, problem, heartbeatProblem } = guard;
    /** @type {Parameters<typeof draw>[0]} */
    const items = [];
    if (log.isSetAside) items.push({ tone: "warn", title: "This is an earlier log.", text: "A repair set it aside." });
    if (problem) items.push({ tone: "warn", title: "This page may be out of date.", text: `${problem} Trying again…` });
    else if (heartbeatProblem) items.push({ tone: "warn", title: "Your heartbeat was not sent.", text: heartbeatProblem });
    if (state?.stop) items.push({ tone: "bad", title: "Stopped: every action is refused.", hold: state.stop });
    if (state?.readOnly) items.push({ tone: "warn", title: "Read-only: agents may only read.", hold: state.readOnly });
    for (const hold of state?.pauses ?? []) items.push({ tone: "warn", title: `${hold.tool} is paused.`, hold });
    arrange(element, draw(items));
  }, signal);
  return element;
}
