/** @import { Context } from "../app.js" */
/** @import { Report, Status, Witness } from "../core/types.js" */
/** @import { IconName } from "../ui/icons.js" */
/** @import { Tone } from "../ui/parts.js" */
import { fill, h } from "../core/dom.js";
import { capital, count, moment, number } from "../core/format.js";
import { linkTo } from "../core/route.js";
import { save, saved } from "../core/saved.js";
import { isLogKey } from "../proof/check.js";
import { actionButton } from "../ui/actions.js";
import { icon } from "../ui/icons.js";
import { badge, card, code, figure, heading, notice, timeAgo } from "../ui/parts.js";
import { awaited } from "../ui/states.js";
import { trustedKeyName } from "./proof.js";

/** Raised with each new report, so that the shell never contradicts this view. */
export const REPORTED = "sealbook:reported";

/** @param {Report} [report] @returns {{ tone: Tone, name: IconName, label: string }} */
export function verdictOf(report) {
  if (report?.damage?.kind === "unwitnessed") return { tone: "bad", name: "broken", label: "Not witnessed" };
  if (report?.damage) return { tone: "bad", name: "broken", label: "Tampering found" };
  if (report?.verdict !== "intact") return { tone: "warn", name: "broken", label: "Not verified" };
  if (report.break) return { tone: "warn", name: "integrity", label: "Intact since a break" };
  return { tone: "good", name: "integrity", label: "Log intact" };
}

/**
 * The server's report. A log that was signed again passes its own check, so a witness's refusal counts as damage too.
 * @type {(context: Context, fresh: boolean) => Promise<{ report: Report, status?: Status }>}
 */
export async function examine({ log, signal }, fresh) {
  const asked = log.isSetAside ? undefined : log.get("status", signal);
  /** @type {[Report, Status | undefined]} */
  const [own, status] = await Promise.all([log.get("verify", signal, { fresh: String(fresh) }), asked]);
  const objector = status?.witnesses?.find((witness) => witness.conflict);
  const report = !objector || (own.damage && own.damage.kind !== "unwitnessed") ? own
    : { ...own, verdict: "tampered", damage: { kind: "forked", message: `witness ${objector.name}: ${objector.problem}` } };
  dispatchEvent(new CustomEvent(REPORTED, { detail: report }));
  return { report, status };
}

/** @type {(lines: string[], tone: Tone, name: IconName) => HTMLElement[]} */
const findings = (lines, tone, name) => lines.map((line) => h("li", { class: tone }, icon(name), h("span", {}, capital(line))));

/** @param {NonNullable<Report["break"]>} found @param {string} log */
const theBreak = ({ message, setAside, acknowledged }, log) => notice("warn", "warning",
  h("strong", {}, "This log has a break"),
  h("p", {}, `${capital(message)}.`),
  acknowledged && h("p", {}, `Acknowledged by ${acknowledged.by}, ${moment(acknowledged.at)}: ${acknowledged.reason}`),
  setAside && h("p", {}, h("a", { href: linkTo("timeline", { log: `${log}~${setAside}` }) }, "Search the earlier log")));

/** @param {Witness[]} all */
const witnesses = (all) => card("Witnesses", all.length === 0
  ? h("p", { class: "muted" }, "None. Whoever can read the signing key could rewrite this log. ",
    "A witness on another machine would make that evident.")
  : h("ul", { class: "items" }, all.map(({ name, records, cosignedAt, problem, conflict }) => h("li", {},
    h("div", {}, h("strong", {}, name),
      h("p", { class: "muted small" },
        cosignedAt ? [`Cosigned ${count(records, "record")}, `, timeAgo(cosignedAt)] : "Nothing cosigned"),
      problem && h("p", { class: "small" }, capital(problem))),
    conflict ? badge("bad", "Conflict") : problem ? badge("warn", "Failing") : cosignedAt && badge("good", "Cosigned")))));

/** @param {string} log @param {string} [signer] */
function signingKey(log, signer) {
  const input = h("input", { value: saved(trustedKeyName(log)), spellcheck: "false", autocomplete: "off" });
  input.placeholder = "Paste what sealbook signer show prints";
  const answer = h("p", { class: "small", role: "status" }, input.value && "Proofs must lead to this key.");
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    const key = input.value.trim();
    if (key && !isLogKey(key)) return fill(answer, "That is not a log's public key, which has the form NAME+ID+BASE64.");
    save(trustedKeyName(log), key || null);
    fill(answer, key ? "Pinned. Proofs must now lead to this key." : "No key is pinned.");
  };
  return card("Signing key", h("form", { class: "stack", onsubmit },
    signer && code(signer),
    h("label", { class: "field" }, "The key that this browser trusts", input),
    h("div", { class: "actions" }, h("button", {}, "Pin key"), answer)));
}

/** @param {Context} context @param {boolean} fresh */
async function findingsOf(context, fresh) {
  const { report, status } = await examine(context, fresh);
  const { tone, name, label } = verdictOf(report);
  const { damage, witnessedRecords: witnessed } = report;

  return [
    h("div", { class: `card verdict ${tone}` }, icon(name), h("div", {}, h("h2", {}, label),
      damage && h("p", {}, damage.seq !== undefined && `Record ${damage.seq}: `, capital(damage.message)),
      h("p", { class: "muted" }, "The server checked its own log ", timeAgo(report.checkedAt),
        ". Open any record to check its proof in this browser."))),
    report.break && theBreak(report.break, context.log.current),
    status && !status.ok && notice("bad", "stop", h("strong", {}, "Recording is blocked. "), status.message),
    h("div", { class: "grid-of four" },
      figure("Records", number(report.records), "Linked, and in one Merkle tree"),
      figure("Signatures", number(report.signatures), "Checked against the log's key"),
      figure("Witnessed", witnessed === undefined ? "None" : number(witnessed),
        witnessed === undefined ? "No witness vouches for it" : `${count(report.records - witnessed, "newer record")} not yet`),
      figure("Pruned", number(report.summaries + report.stubs), "By the retention policy")),
    h("div", { class: "grid-of two" },
      card("What was checked", h("ul", { class: "findings" },
        findings(damage ? [damage.message] : [], "bad", "close"), findings(report.checked, "good", "check"),
        findings(report.notes, "warn", "warning"))),
      h("div", { class: "stack" }, status && witnesses(status.witnesses ?? []), signingKey(context.log.name, status?.signer))),
  ];
}

/** @param {Context} context */
export function integrity(context) {
  const content = awaited(() => findingsOf(context, false), context.signal);
  const again = actionButton({}, "Verify now", async () => fill(content, await findingsOf(context, true)));
  return [heading("Integrity", "Whether anything in the log has changed.", again), content];
}
