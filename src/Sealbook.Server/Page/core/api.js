import { parseJson } from "./json.js";
import { saved } from "./saved.js";

/** @typedef {{ body?: object, bearer?: string, signal?: AbortSignal }} Options */

const PATIENCE_MS = 15_000;
export const SIGNED_OUT = "sealbook:signed-out";

export class ApiError extends Error {
  /** @param {string} message @param {number} status 0 when no answer came. @param {string} [code] */
  constructor(message, status, code) {
    super(message);
    this.status = status;
    this.code = code;
  }
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @type {(method: string, path: string, options?: Options) => Promise<any>} */
export async function request(method, path, { body, bearer, signal } = {}) {
  const headers = new Headers(body ? { "Content-Type": "application/json" } : {});
  if (bearer) headers.set("Authorization", `Bearer ${bearer}`);
  else if (method !== "GET") headers.set("X-Sealbook-CSRF", saved("csrf") ?? "");

  let response, text;
  try {
    response = await fetch(path, { method, headers, body: JSON.stringify(body), signal: signal ?? deadline() });
    text = await response.text();
  } catch {
    const doubt = method === "GET" ? "" : " Check whether the change was made before you repeat it.";
    throw new ApiError(`The server did not answer.${doubt}`, 0);
  }

  const answer = response.headers.get("Content-Type")?.includes("json") ? parseJson(text) : null;
  if (response.ok && answer) return answer;
  if (response.status === 401 && !bearer) dispatchEvent(new Event(SIGNED_OUT));
  throw new ApiError(answer?.detail ?? `The server answered with status ${response.status}.`, response.status, answer?.code);
}

export const deadline = () => AbortSignal.timeout(PATIENCE_MS);

/** The routes of one log. */
export class Log {
  /** @param {string} name */
  constructor(name) {
    this.name = name;
    /** The log that is written now. It is this one, unless a repair set this one aside. */
    this.current = name.replace(/~.*/s, "");
    this.isSetAside = this.current !== name;
  }

  /** @param {string} route @param {URLSearchParams | Record<string, string>} [query] */
  url(route, query = {}) {
    const search = new URLSearchParams(query).toString();
    return `v1/logs/${encodeURIComponent(this.name)}/${route}${search && `?${search}`}`;
  }

  /** @param {string} route @param {AbortSignal} signal @param {URLSearchParams | Record<string, string>} [query] */
  get(route, signal, query) {
    return request("GET", this.url(route, query), { signal });
  }

  /** @param {string} route @param {object} [body] */
  post(route, body = {}) {
    return request("POST", this.url(route), { body });
  }
}
