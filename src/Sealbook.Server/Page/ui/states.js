// What a view shows while it has nothing else: loading, empty and failed.

/** @import { Child } from "../core/dom.js" */
/** @import { IconName } from "./icons.js" */
import { messageOf } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { icon } from "./icons.js";

export const loading = () => h("div", { class: "loading", role: "status" },
  h("span", { class: "unseen" }, "Loading"), h("i"), h("i"), h("i"), h("i"));

/** @type {(name: IconName, title: string, ...advice: Child[]) => HTMLElement} */
export const empty = (name, title, ...advice) =>
  h("div", { class: "state" }, icon(name), h("strong", {}, title), h("div", { class: "muted" }, ...advice));

/** @type {(error: unknown, retry: () => unknown) => HTMLElement} */
export const failed = (error, retry) => h("div", { class: "state bad", role: "alert" },
  icon("warning"), h("strong", {}, "This could not be loaded"), h("div", { class: "muted" }, messageOf(error)),
  h("button", { onclick: retry }, "Try again"));

/**
 * An element that shows what `draw` makes, once it has.
 * @type {(draw: () => Promise<Child>, signal: AbortSignal) => HTMLElement}
 */
export function awaited(draw, signal) {
  const element = h("div", { class: "stack" });
  const attempt = async () => {
    fill(element, loading());
    const content = await draw().catch((error) => failed(error, attempt));
    if (!signal.aborted) fill(element, content);
  };
  void attempt();
  return element;
}
