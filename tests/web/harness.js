// The real program as a server, in a temporary home, and real Chromium.

/** @import { ChildProcess } from "node:child_process" */
/** @import { TestContext } from "node:test" */
/** @import { BrowserContextOptions } from "playwright-core" */
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

/** Far longer than anything takes, so that only a hang reaches it. */
const PATIENCE_MS = Number(process.env.SEALBOOK_TEST_PATIENCE_MS ?? 90_000);
const PROGRAM = process.env.SEALBOOK_UNDER_TEST ?? fileURLToPath(new URL("../../artifacts/sealbook", import.meta.url));
const OFFLINE = [
  "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
];

export function launchChromium() {
  const candidates = (process.env.PATH ?? "").split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  assert.ok(executablePath, "Install Chromium, or name it in $CHROMIUM.");
  return chromium.launch({ executablePath, args: ["--disable-gpu", ...OFFLINE] });
}

/** @template T @param {() => T | Promise<T>} condition @returns {Promise<NonNullable<T>>} */
export async function until(condition) {
  for (const start = Date.now(); Date.now() - start < PATIENCE_MS; await new Promise((resolve) => setTimeout(resolve, 20))) {
    const value = await condition();
    if (value) return value;
  }
  assert.fail(`Gave up waiting for ${condition}`);
}

export class Site {
  home = mkdtempSync(join(tmpdir(), "sealbook-web-"));
  url = "";
  link = "";
  admin = "";
  /** For the programs that start from now on. @type {Record<string, string>} */
  variables = {};
  /** @type {ChildProcess[]} */
  #children = [];
  /** @type {ReturnType<Site["start"]> | undefined} */
  #server;

  /** @param {string[]} args */
  start(args) {
    const inherited = Object.entries(process.env).filter(([name]) => !/^(SEALBOOK|XDG)_/.test(name));
    const env = { ...Object.fromEntries(inherited), HOME: this.home, ...this.variables };
    const child = spawn(PROGRAM, args, { cwd: this.home, env });
    const output = { out: "", error: "" };
    child.stdout.on("data", (text) => (output.out += text));
    child.stderr.on("data", (text) => (output.error += text));
    this.#children.push(child);
    return { child, output, ended: once(child, "close").then(([status]) => ({ status, ...output })) };
  }

  /** @param {string[]} args */
  async run(...args) {
    const { status, out, error } = await this.start(args).ended;
    assert.equal(status, 0, error);
    return out.trim();
  }

  /** Starts the server, again on the same port if it ran before. @param {string[]} flags */
  async serve(...flags) {
    const address = this.url ? new URL(this.url).host : "127.0.0.1:0";
    const { child, output } = (this.#server = this.start(["serve", "--listen", address, ...flags]));
    [, this.url = "", this.link = ""] = await until(() => {
      assert.equal(child.exitCode, null, output.error);
      return /Listening on (\S+)\n.* (\S+#code=\S+)\n/.exec(output.out);
    });
    this.admin ||= await this.run("token", "create", "--role", "admin", "--name", "ops");
    return this;
  }

  async kill() {
    this.#server?.child.kill("SIGKILL");
    await this.#server?.ended;
  }

  /** Calls the API as an admin. @type {(method: string, path: string, body?: unknown) => Promise<any>} */
  async api(method, path, body) {
    const headers = { Authorization: `Bearer ${this.admin}`, "Content-Type": "application/json" };
    const json = typeof body === "string" ? body : JSON.stringify(body);
    const response = await fetch(`${this.url}/v1/${path}`, { method, headers, body: json });
    const answer = await response.json();
    assert.ok(response.ok || response.status === 409, answer.detail);
    return answer;
  }

  async close() {
    const running = this.#children.filter((child) => child.exitCode === null && child.signalCode === null);
    await Promise.all(running.map((child) => child.kill("SIGKILL") && once(child, "exit")));
    rmSync(this.home, { recursive: true, force: true, maxRetries: 20 });
  }
}

/**
 * A new browser profile. The test fails if its page throws, breaks its content security policy or asks another host.
 * @param {TestContext} t
 * @param {import("playwright-core").Browser} browser
 * @param {{ url: string }} site
 * @param {BrowserContextOptions} [options]
 */
export async function newPage(t, browser, site, options) {
  const context = await browser.newContext({ reducedMotion: "reduce", ...options });
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();
  /** @type {string[]} */
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (line) => /Content Security Policy/i.test(line.text()) && problems.push(line.text()));
  page.on("request", (request) => new URL(request.url()).origin === site.url || problems.push(request.url()));
  t.after(async () => {
    await context.close();
    assert.deepEqual(problems, []);
  });
  return page;
}
