// Buttons that change something, and how they answer.

/** @import { Attributes, Child } from "../core/dom.js" */
import { messageOf } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { notice } from "./parts.js";

const TOAST_MS = 6000;

/** @param {string} text @param {"good" | "bad"} [tone] */
export function toast(text, tone = "good") {
  const element = notice(tone, tone === "good" ? "check" : "warning", text);
  document.getElementById("toasts")?.append(element);
  setTimeout(() => element.remove(), TOAST_MS);
}

/**
 * A button that takes one click at a time, and reports a failure.
 * @type {(attributes: Attributes, label: Child, act: () => Promise<unknown>) => HTMLElement}
 */
export function actionButton(attributes, label, act) {
  const button = h("button", { type: "button", ...attributes }, label);
  button.addEventListener("click", async () => {
    if (button.ariaDisabled) return;
    button.ariaDisabled = "true";
    await act().catch((error) => toast(messageOf(error), "bad"));
    button.ariaDisabled = null;
  });
  return button;
}

/**
 * Asks before a change. The dialog stays open until the server has made it, so a failure cannot be missed.
 * @param {{ title: string, text: string, verb: string, danger?: boolean }} question
 * @param {(body: { reason?: string }) => Promise<string>} act Answers with what to tell the user.
 */
export function confirmThen({ title, text, verb, danger }, act) {
  const reason = h("input", { maxlength: 200, autocomplete: "off" });
  const problem = h("div", { role: "alert" });
  const submit = h("button", { class: danger ? "danger solid" : "primary" }, verb);
  const form = h("form", { class: "stack" },
    h("h2", { id: "question" }, title), h("p", { class: "muted" }, text),
    h("label", { class: "field" }, "Reason (optional, goes in the log)", reason), problem,
    h("div", { class: "actions" }, h("button", { type: "button", onclick: () => dialog.close() }, "Cancel"), submit));
  /** @type {HTMLDialogElement} */
  const dialog = h("dialog", { class: "question", "aria-labelledby": "question", onclose: () => dialog.remove() }, form);

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    submit.disabled = true;
    try {
      toast(await act({ reason: reason.value.trim() || undefined }));
      dialog.close();
    } catch (error) {
      fill(problem, notice("bad", "warning", messageOf(error)));
      submit.disabled = false;
    }
  });
  document.getElementById("app")?.append(dialog);
  dialog.showModal();
}
