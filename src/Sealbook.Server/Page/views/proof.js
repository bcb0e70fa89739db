/** @import { Context } from "../app.js" */
/** @import { Row } from "../core/types.js" */
import { messageOf } from "../core/api.js";
import { h } from "../core/dom.js";
import { count } from "../core/format.js";
import { linkTo } from "../core/route.js";
import { saved } from "../core/saved.js";
import { checkProof, unproven } from "../proof/check.js";
import { icon } from "../ui/icons.js";
import { notice } from "../ui/parts.js";
import { awaited } from "../ui/states.js";

/** Where this browser keeps the key that it trusts for a log. @param {string} log */
export const trustedKeyName = (log) => `key.${log}`;

// Browsers offer cryptography only to https and loopback pages.
const canCheck = () => globalThis.crypto.subtle?.importKey("raw", new Uint8Array(32), "Ed25519", false, ["verify"])
  .then(() => true, (error) => error.name !== "NotSupportedError");

/** @type {(row: Row, proofs: { seq: number, text: string }[], trustedKey: string | null) => Promise<HTMLElement>} */
async function verdict(row, proofs, trustedKey) {
  if (!(await canCheck())) {
    return notice("plain", "warning", "This browser cannot check Ed25519 here. Download the proof for `sealbook verify`.");
  }

  try {
    const [first, outcome] = await Promise.all(proofs.map(({ seq, text }) => checkProof(text, seq, trustedKey)));
    if (!first || (outcome && outcome.keys[0] !== first.keys[0])) throw new Error("The proofs are not from one log.");
    const differing = unproven(row, first.record, outcome?.record);
    if (differing.length > 0) throw new Error(`What is shown differs from the signed record in: ${differing.join(", ")}.`);

    return notice("good", "integrity",
      h("strong", {}, "Checked in this browser"),
      h("p", {}, `${outcome ? "The intent and the outcome are" : "The record is"} as shown, in a checkpoint of `,
        `${count(first.size, "record")} with a valid Ed25519 signature. `,
        trustedKey ? "It is signed under the key that you trust." : [
          "The server names the key: ", h("a", { href: linkTo("integrity") }, "pin your own copy"), " to confirm it."]),
      h("p", { class: "small" }, "Root ", h("code", {}, first.root)));
  } catch (error) {
    return notice("bad", "broken", h("strong", {}, "The proof fails"), h("p", {}, messageOf(error)));
  }
}

/** @param {Row} row @param {Context} context */
export const proofPanel = (row, { log, signal }) => awaited(async () => {
  const proofs = await Promise.all((row.outcomeSeq === undefined ? [row.seq] : [row.seq, row.outcomeSeq])
    .map(async (seq) => ({ seq, text: (await log.get(`proofs/${seq}`, signal)).proof })));
  const downloads = proofs.map(({ seq, text }) => {
    const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    signal.addEventListener("abort", () => URL.revokeObjectURL(href));
    return h("a", { class: "button", href, download: `${seq}.tlog-proof` }, icon("download"), `Proof of #${seq}`);
  });
  return [await verdict(row, proofs, saved(trustedKeyName(log.name))), h("div", { class: "actions" }, downloads)];
}, signal);
