// The hashes of docs/format.md.

/** @import { Bytes } from "./bytes.js" */
import { fromBase64, sha256, toBase64, utf8 } from "./bytes.js";

const STUB = /^\{"seq":\d+,"ts":"[^"]+","keep":(?:true|false),"hash":"[^"]+"\}$/;
const START = /^\{"seq":\d+,"ts":"[^"]+","keep":(?:true|false)(?=,)/;
const END_OF_HEAD = /,"prev":"[^"]*"/;

/** The leaf of a record's line, in any of its three forms. @param {string} line */
export async function leafOf(line) {
  if (STUB.test(line)) return sha256([0], utf8(line));

  const [start, prev] = [START.exec(line), END_OF_HEAD.exec(line)];
  if (!start || !prev) throw new Error("The record is malformed.");
  const head = line.slice(0, prev.index + prev[0].length);
  const [, body, bodyHash] = /^,(?:"body":(\{.*\})|"bodyHash":"([^"]+)")\}$/s.exec(line.slice(head.length)) ?? [];
  if (!body && !bodyHash) throw new Error("The record is malformed.");

  const hash = await sha256(utf8(head), body ? await sha256(utf8(body)) : fromBase64(bodyHash ?? ""));
  return sha256([0], utf8(`${start[0]},"hash":"${toBase64(hash)}"}`));
}

/**
 * The root that an inclusion path leads to (RFC 9162, section 2.1.3.2), or null if it has the wrong length.
 * @type {(leaf: Bytes, index: bigint, size: bigint, path: Bytes[]) => Promise<string | null>}
 */
export async function rootOf(leaf, index, size, path) {
  if (index >= size) return null;
  let [hash, node, last] = [leaf, index, size - 1n];
  for (const sibling of path) {
    if (last === 0n) return null;
    const isRight = node % 2n === 1n || node === last;
    hash = isRight ? await sha256([1], sibling, hash) : await sha256([1], hash, sibling);
    while (isRight && node % 2n === 0n) [node, last] = [node / 2n, last / 2n];
    [node, last] = [node / 2n, last / 2n];
  }
  return last === 0n ? toBase64(hash) : null;
}
