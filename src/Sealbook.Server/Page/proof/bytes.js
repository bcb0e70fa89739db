/** @typedef {Uint8Array<ArrayBuffer>} Bytes */

/** @param {string} text */
export const utf8 = (text) => new TextEncoder().encode(text);

/** @param {string} text */
export const fromBase64 = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

/** @param {Bytes} bytes */
export const toBase64 = (bytes) => btoa(String.fromCharCode(...bytes));

/** @param {(Bytes | number[])[]} parts */
export async function sha256(...parts) {
  const joined = await new Blob(parts.map((part) => Uint8Array.from(part))).arrayBuffer();
  return new Uint8Array(await crypto.subtle.digest("SHA-256", joined));
}
