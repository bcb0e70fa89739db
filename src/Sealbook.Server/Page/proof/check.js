// Checks a C2SP tlog-proof with the browser's own cryptography.

/** @import { Bytes } from "./bytes.js" */
import { parseJson } from "../core/json.js";
import { fromBase64, utf8 } from "./bytes.js";
import { leafOf, rootOf } from "./tree.js";

/**
 * @typedef {{ vkey: string, seq: number, root: string, signature: string }} Handover
 * @typedef {{ record: Record<string, unknown>, size: number, root: string, keys: string[] }} Proven
 */

const PROOF =
  /^c2sp\.org\/tlog-proof@v1\nextra (\S+)\nindex (\d+)\n((?:\S{44}\n){0,64})\n((.+)\n(\d+)\n(\S{44})\n)\n((?:.+\n)+)$/;
const VKEY = /^([^\s+]+)\+[0-9a-f]{8}\+(A[Q-Za-f][A-Za-z0-9+/]{42})$/;
const KEY_ID_BYTES = 4;

// What the server adds to a row or merges from two records, so that no one record holds it.
const DERIVED = new Set(["description", "outcomeSeq", "finishedAt", "form", "paramKeys", "intent", "outcome", "links", "notes"]);

/** @param {string} text */
export const isLogKey = (text) => VKEY.test(text);

/** @type {(vkey: string, origin: string, message: string, signature: Bytes) => Promise<boolean>} */
async function isSignedBy(vkey, origin, message, signature) {
  const [, name, encoded = ""] = VKEY.exec(vkey) ?? [];
  if (name !== origin) return false;
  const key = await crypto.subtle.importKey("raw", fromBase64(encoded).slice(1), "Ed25519", false, ["verify"]);
  return crypto.subtle.verify("Ed25519", key, signature, utf8(message));
}

/**
 * The log's keys in order, each vouched for by the one before.
 * @type {(origin: string, first: string, handovers: Handover[], size: number) => Promise<string[]>}
 */
async function keysOf(origin, first, handovers, size) {
  let [key, after] = [first, 0];
  for (const { vkey, seq, root, signature } of handovers) {
    const message = `sealbook-signer/v1\norigin ${origin}\nseq ${seq}\nroot ${root}\nvkey ${vkey}\n`;
    if (!(seq > after && seq < size && (await isSignedBy(key, origin, message, fromBase64(signature))))) {
      throw new Error("A change of key is not signed by the key before it.");
    }
    [key, after] = [vkey, seq];
  }
  return [first, ...handovers.map((handover) => handover.vkey)];
}

/**
 * Throws unless the proof shows that record `seq` is in a signed checkpoint.
 * @param {string} text
 * @param {number} seq
 * @param {string | null} trustedKey Without one, the caller must say that the signer is unconfirmed.
 * @returns {Promise<Proven>}
 */
export async function checkProof(text, seq, trustedKey) {
  const [, extra, index, path = "", checkpoint = "", origin = "", size = "", root = "", signatures = ""] = PROOF.exec(text) ?? [];
  if (!extra) throw new Error("The proof is malformed.");
  const { record: line, vkey, rotations } = JSON.parse(new TextDecoder().decode(fromBase64(extra)));
  const { body, ...head } = parseJson(line);
  if (index !== String(seq) || head.seq !== seq) throw new Error("The proof is for another record.");

  const siblings = path.split("\n").filter(Boolean).map(fromBase64);
  if ((await rootOf(await leafOf(line), BigInt(index), BigInt(size), siblings)) !== root) {
    throw new Error("The record is not the one in the signed tree.");
  }

  const keys = await keysOf(origin, vkey, rotations, Number(size));
  const verdicts = await Promise.all(signatures.split("\n").filter((signed) => signed.startsWith(`\u2014 ${origin} `))
    .map((signed) => fromBase64(signed.split(" ")[2] ?? "").slice(KEY_ID_BYTES))
    .map((signature) => isSignedBy(keys.at(-1) ?? "", origin, checkpoint, signature)));
  if (!verdicts.includes(true)) throw new Error("The checkpoint's signature is wrong.");
  if (trustedKey && !keys.includes(trustedKey)) throw new Error("It is not signed by the key that this browser trusts.");
  return { record: { ...body, ...head }, size: Number(size), root, keys };
}

/**
 * The members of a row that its proven records do not back. A true proof beside a false row would be worth nothing.
 * @param {Record<string, unknown>} row
 * @param {Record<string, unknown>} first The event, or the intent.
 * @param {Record<string, unknown>} [outcome]
 */
export function unproven(row, first, outcome) {
  /** @type {(shown: unknown, name: string, sources: any[]) => boolean} */
  const isIn = (shown, name, sources) => sources.some((source) => JSON.stringify(source?.[name]) === JSON.stringify(shown));
  /** @type {(entry: [string, unknown]) => boolean} */
  const isBacked = ([name, shown]) => DERIVED.has(name)
    || isIn(shown, name, name === "result" ? [outcome ?? first] : [first, outcome])
    || (name === "details" && shown instanceof Object
      && Object.entries(shown).every(([inner, value]) => isIn(value, inner, [first.details, outcome?.details])));
  const isOwnOutcome = !outcome || outcome.of === first.seq;
  return [...Object.entries(row).filter((entry) => !isBacked(entry)).map(([name]) => name), ...(isOwnOutcome ? [] : ["outcome"])];
}
