import { messageOf, request } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { save } from "../core/saved.js";
import { notice } from "../ui/parts.js";
import { brand } from "../ui/shell.js";

/** Trades a token, or a link's code, for the cookie. The token itself is not kept. @param {string} bearer */
export async function signIn(bearer) {
  if (!/^[!-~]+$/.test(bearer)) throw new Error("A token has no spaces or special characters.");
  save("csrf", (await request("POST", "v1/session", { bearer })).csrf);
}

/** @param {() => unknown} signedIn @param {string} [message] */
export function signInView(signedIn, message) {
  const token = h("input", { type: "password", autocomplete: "current-password", required: true });
  const problem = h("div", { role: "alert" }, message && notice("warn", "warning", message));

  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    signIn(token.value.trim()).then(signedIn, (error) => fill(problem, notice("bad", "warning", messageOf(error))));
  };
  return h("main", { class: "alone" },
    brand(),
    h("form", { class: "card stack", onsubmit },
      h("h1", {}, "Sign in"),
      h("p", { class: "muted" },
        "Open the link that ", h("code", {}, "sealbook serve"), " printed, or enter a reader's, approver's or admin's token."),
      h("label", { class: "field" }, "Token", token),
      problem,
      h("button", { class: "primary" }, "Sign in")));
}
