// Fills a temporary server with made-up activity, and photographs every view: node tests/web/screenshots.js FOLDER

import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Site, launchChromium } from "./harness.js";

const HOUR_MS = 3_600_000;
const WALLET = "0x52908400098527886e0f7030069857d2e4169ee7";
const CALLS = [
  ["read_file", "none", { path: "src/billing/invoice.ts" }], ["read_file", "none", { path: "docs/runbook.md" }],
  ["search_code", "none", { query: "retryPolicy" }], ["query_ledger", "none", { account: "payables" }],
  ["write_file", 3, { path: "src/billing/retry.ts" }], ["run_tests", 3, { suite: "billing" }],
  ["send_email", 3, { to: "vendors@example.com" }], ["transfer", 3, { to: WALLET, token: "USDC" }],
];
const TEAMS = [["ana", "treasury"], ["kofi", "coder"], ["mei", "support"], ["lars", "release"], ["kofi", "coder"]];

let seed = 7;
const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
/** @type {<T>(items: T[]) => T} */
const pick = (items) => items[Math.floor(random() * items.length)];

/** One session and its sub-agents. @param {number} start */
function session(start) {
  const [[user, agent], id] = [pick(TEAMS), `s-${Math.floor(random() * 0xffffff).toString(16)}`];
  const members = [
    { agent, session: id, from: 0, to: 1 }, { agent: "researcher", session: `${id}.1`, parentSession: id, from: 0.1, to: 0.55 },
    { agent: "reader", session: `${id}.1.1`, parentSession: `${id}.1`, from: 0.2, to: 0.4 },
    { agent: "reviewer", session: `${id}.2`, parentSession: id, from: 0.6, to: 0.9 },
  ].slice(0, 1 + Math.floor(random() * 4));
  return members.flatMap(({ from, to, ...who }) => Array.from({ length: 4 + random() * 14 }, () => {
    const [[tool, tier, params], luck] = [pick(CALLS), random()];
    const result = luck < 0.035 ? "denied" : luck < 0.08 ? "failure" : luck < 0.09 ? "timeout" : "success";
    const at = new Date(start + (from + random() * (to - from)) * 0.4 * HOUR_MS).toISOString();
    const amountUsd = tool === "transfer" ? Math.round(random() * 4800) / 100 : undefined;
    return { ...who, user, tool, tier, params, result, at, amountUsd, violation: luck < 0.008 || undefined };
  })).sort((a, b) => a.at.localeCompare(b.at));
}

/** @param {Site} site @returns {Promise<number>} The seq of an approved operation. */
async function populate(site) {
  /** @type {(route: string, body?: object) => Promise<any>} */
  const post = (route, body) => site.api("POST", `logs/default/${route}`, body);
  for (let hours = 7 * 24; hours > 0.4; hours -= 0.15 + random() * (0.9 + 0.7 * Math.sin(hours / 3.8))) {
    await post("events", session(Date.now() - hours * HOUR_MS));
  }

  const treasury = { user: "ana", agent: "treasury", session: "s-41c9e2", tool: "transfer", level: "sign" };
  const keys = [["old-payouts", 200, 35], ["gas-top-ups", 50, 46.2], ["refunds", 500, 112.4], ["vendor-payouts", 2500, 110]];
  for (const [id, dailyLimitUsd, amountUsd] of keys) {
    await post("keys", { id, dailyLimitUsd, chainId: 8453, maxUses: 40, allowedContracts: [WALLET] });
    await post("events", { ...treasury, tier: 3, sessionKey: id, amountUsd, chainId: 8453, params: { to: WALLET } });
  }
  await post("keys/old-payouts/revoke", { reason: "replaced" });
  await post("events", session(Date.now() - 0.4 * HOUR_MS));

  const payment = { ...treasury, tier: 1, risk: "high", sessionKey: "vendor-payouts", chainId: 8453 };
  const paid = await post("operations", { ...payment, amountUsd: 1250, params: { to: WALLET, invoice: "INV-2291" } });
  await site.run("approve", paid.id, "--by", "dana");
  await post(`operations/${paid.id}/wait`);
  await post(`operations/${paid.id}/finish`);
  await post("operations", { ...treasury, tier: 3, sessionKey: "old-payouts", amountUsd: 80 });
  await post("events", { type: "file.traversal_blocked", user: "kofi", agent: "coder", violation: true,
    params: { path: "../../.ssh/config" } });
  await post("operations", { ...payment, amountUsd: 480, params: { to: WALLET, invoice: "INV-2304" } });
  await post("operations", { user: "lars", agent: "release", session: "s-77d0aa", tool: "deploy", tier: 2, level: "write",
    params: { service: "billing", to: "production" } });
  return paid.seq;
}

const folder = process.argv[2] ?? "artifacts/screenshots";
const [site, browser] = [new Site(), await launchChromium()];
try {
  mkdirSync(join(site.home, ".config/sealbook"), { recursive: true });
  writeFileSync(join(site.home, ".config/sealbook/sealbook.toml"), '[guard]\nconfirm_timeout = "10m"\n');
  const seq = await populate(await site.serve());
  const desktop = { viewport: { width: 1360, height: 900 } };
  const screens = {
    light: desktop, dark: { ...desktop, colorScheme: /** @type {const} */ ("dark") },
    phone: { viewport: { width: 390, height: 820 }, isMobile: true },
  };
  for (const [screen, options] of Object.entries(screens)) {
    const page = await browser.newPage({ ...options, reducedMotion: "reduce" });
    await page.goto(site.url);
    await page.getByLabel("Token").fill(site.admin);
    await page.screenshot({ path: join(folder, `${screen}-sign-in.png`) });
    await page.keyboard.press("Enter");
    await page.getByText("Live", { exact: true }).waitFor();
    for (const view of ["timeline", `timeline?record=${seq}`, "overview", "sessions", "approvals", "keys", "integrity"]) {
      await page.goto(`${site.url}/#/${view}`);
      await page.waitForSelector(`[aria-current][data-view=${view.split("?")[0]}]`);
      await page.locator(".loading, .health.plain").first().waitFor({ state: "detached", timeout: 120_000 });
      await page.screenshot({ path: join(folder, `${screen}-${view.replace(/.*\?|=.*/g, "")}.png`) });
    }
    await page.close();
  }
} finally {
  await Promise.all([browser.close(), site.close()]);
}
