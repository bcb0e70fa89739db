import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import axe from "axe-core";
import { newPage, until } from "./harness.js";
import { PHONE, browser, button, hasRows, isSettled, sees, site, visit } from "./visit.js";

const VIEWS = ["timeline", "overview", "sessions", "approvals", "keys", "integrity"];

test("the printed link signs in once, and signing out ends the session", async (t) => {
  const [page, latecomer] = [await newPage(t, browser, site), await newPage(t, browser, site)];
  const policy = (await page.goto(site.link))?.headers()["content-security-policy"] ?? "";
  await sees(page, "Log intact");
  assert.doesNotMatch(page.url(), /code=/);
  assert.match(policy, /default-src 'none'.*frame-ancestors 'none'/);
  assert.doesNotMatch(policy, /unsafe/);
  await assert.rejects(page.evaluate(() => (document.body.innerHTML = "<b>")), /Trusted/);

  await latecomer.goto(site.link);
  await sees(latecomer, "That link works only once");
  await latecomer.getByLabel("Token").fill((await site.api("POST", "tokens", { name: "bot", role: "writer" })).token);
  await button(latecomer, "Sign in").click();
  await sees(latecomer, "the role writer may not");

  await page.getByRole("combobox", { name: "Log" }).selectOption("security");
  await sees(page, "unknown or revoked");
  await button(page, "Sign out").click();
  await page.getByLabel("Token").waitFor();
  assert.equal(await page.evaluate(async () => (await fetch("/v1/session")).status), 401);
});

test("the timeline is live, pages back, and keeps its filters in the address", async (t) => {
  const { page, post } = await visit(t);
  await sees(page, "Live");
  await post("events", Array.from({ length: 60 }, (_, i) =>
    ({ tool: `tool_${i}`, user: i % 2 ? "ana" : "bo", result: i < 4 ? "denied" : "success" })));
  await hasRows(page, 60);
  await page.reload();
  await sees(page, "Live");
  await button(page, "Show older").click();
  await sees(page, "60 of 60 events");

  await page.getByLabel("Result").selectOption("denied");
  await hasRows(page, 4);
  await page.getByRole("searchbox").fill("user:ana");
  await page.keyboard.press("Enter");
  await hasRows(page, 2);
  assert.match(page.url(), /#\/timeline\?result=denied&user=ana$/);
  await page.reload();
  await hasRows(page, 2);
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Export CSV").click()]);
  assert.equal(readFileSync(await download.path(), "utf8").trim().split("\n").length, 1 + 2);
  await page.goBack();
  await hasRows(page, 4);

  await page.getByLabel("Result").selectOption("");
  await sees(page, "50 of 60 events");
  const { id } = await post("operations", { tool: "deploy" });
  await sees(page.locator("tbody tr").first(), "Pending");
  await post(`operations/${id}/finish`, { result: "failure" });
  await sees(page.locator("tbody tr").first(), "Failure");
  await sees(page, "of 61 events");

  await page.goto(`${site.url}/#/timeline?since=soon`);
  await sees(page.getByRole("main").getByRole("alert"), "must be a span");
  await page.getByTitle("Remove this filter").click();
  await sees(page, "of 61 events");
});

test("markup in logged text stays text in every view, and no character or digit hides", async (t) => {
  const { page, open, post } = await visit(t);
  const markup = `"><img src=x id=planted><script>1</script>`;
  const names = { tool: markup, user: markup, agent: markup, session: markup, reason: markup, params: { [markup]: markup } };
  const { seq } = await post("events", names);
  const intent = JSON.stringify({ ...names, tier: 1, params: { file: "a\u202etxt.exe", wei: 0 } });
  await post("operations", intent.replace(":0", ":123456789012345678901"));
  await post("pause", { tool: "<b id=planted>", reason: markup });

  const record = `timeline?user=${encodeURIComponent(markup)}&record=${seq}`;
  for (const view of ["timeline", "overview", "sessions", "approvals", record]) {
    await open(view);
    await sees(view === record ? page.getByRole("dialog") : page.getByRole("main"), markup);
    await sees(page, "<b id=planted> is paused");
    assert.equal(await page.locator("#planted, body script").count(), 0);
    if (view === "approvals") assert.match(await page.locator("pre").innerText(), /a\\u202etxt\.exe.*123456789012345678901/s);
  }
});

test("the browser checks a proof, and notices a changed row, a changed proof and another key", async (t) => {
  const { page, log, open, post } = await visit(t);
  const firstKey = await site.run("signer", "show", "--log", log);
  const { seq } = await post("events", { tool: "transfer", amountUsd: 12.5, params: { to: "zoë 🙂" }, details: { a: 1 } });
  await site.run("signer", "rotate", "--log", log);
  /** @param {string} text */
  const proofSays = async (text) => {
    await open(`timeline?record=${seq}`);
    await sees(page.getByRole("dialog"), text);
    await page.keyboard.press("Escape");
    await page.waitForURL(/#\/timeline$/);
  };
  /** @param {string} key */
  const pin = async (key) => {
    await open("integrity");
    await page.getByLabel("The key that this browser trusts").fill(key);
    await button(page, "Pin key").click();
  };
  /** @type {(url: RegExp, change: (answer: any) => object, text: string) => Promise<void>} */
  const withLie = async (url, change, text) => {
    await page.route(url, async (route) => route.fulfill({ json: change(await (await route.fetch()).json()) }));
    await proofSays(text);
    await page.unroute(url);
  };

  await proofSays("The server names the key");
  await pin(await site.run("signer", "show"));
  await proofSays("not signed by the key that this browser trusts");
  await pin(firstKey);
  await proofSays("signed under the key that you trust");
  await withLie(/\/rows\/\d+$/, (row) => ({ ...row, amountUsd: 1 }), "differs from the signed record in: amountUsd");
  await withLie(/\/proofs\//, ({ proof }) => ({ proof: proof.replace(/(index \d+\n).{8}/, "$1AAAAAAAA") }),
    "not the one in the signed tree");
});

test("an edit to the log's file turns the integrity status red", async (t) => {
  const { page, log, open, post, get } = await visit(t);
  const [{ seq }] = await post("events", [{ tool: "honest" }, { tool: "later" }]);
  await open("integrity");
  await sees(page.getByRole("main"), "Log intact");

  const file = join((await get("status")).dir, "audit.jsonl");
  writeFileSync(file, readFileSync(file, "utf8").replace("honest", "forged"));
  await button(page, "Verify now").click();
  await sees(page.getByRole("main"), `Record ${seq}:`);
  await sees(page.getByRole("banner"), "Tampering found");
  assert.equal((await site.start(["verify", "--log", log]).ended).status, 1);
});

test("an acknowledged break is shown without alarm, and leads to the earlier log", async (t) => {
  const { page, log, open, post, get } = await visit(t);
  await post("events", [{ tool: "survivor" }]);
  const file = join((await get("status")).dir, "audit.jsonl");
  const saved = readFileSync(file);
  await post("events", [{ tool: "lost" }]);
  await site.kill();
  writeFileSync(file, saved);
  await site.run("repair", "--log", log, "--reason", "restored a backup");
  await site.serve();
  await open("integrity");
  await sees(page.getByRole("main"), "Tampering found");

  await site.run("repair", "--log", log, "--acknowledge", "--by", "ana", "--reason", "incident 7");
  await button(page, "Verify now").click();
  await sees(page.getByRole("banner"), "Intact since a break");
  await sees(page.getByRole("main"), /Acknowledged by ana, .*: incident 7/);
  assert.equal(await page.getByText("Tampering found").count(), 0);

  await page.getByRole("link", { name: "Search the earlier log" }).click();
  await sees(page.getByRole("banner"), "This is an earlier log.");
  await page.locator("tbody").getByText("survivor").first().click();
  await sees(page, "Checked in this browser");
  assert.equal(await page.getByText("This page may be out of date.").count(), 0);
});

test("sessions form a tree, the charts add up, and a reader gets no controls", async (t) => {
  const { page, open, post, tokenId } = await visit(t, { role: "reader", timezoneId: "Asia/Kolkata" });
  await post("events", [
    { tool: "plan", session: "root" }, { tool: "pay", session: "child", parentSession: "root", amountUsd: 30 },
    { tool: "pay", session: "grandchild", parentSession: "child", amountUsd: 99, result: "denied", violation: true },
    { tool: "pay", amountUsd: 12.25, at: new Date(Date.now() - 3 * 86_400_000).toISOString() },
  ]);
  await open("sessions");
  await sees(page.locator("[aria-level='3']"), "1 violation");
  assert.deepEqual(await page.locator(".tree strong").allInnerTexts(), ["root", "child", "grandchild"]);

  await open("overview?period=7d");
  await sees(page, "$42.25");
  const spent = page.locator("section", { hasText: "Unsettled" }).locator(".tip .good b");
  await spent.first().waitFor();
  assert.deepEqual((await spent.allTextContents()).filter((text) => text !== "$0.00"), ["$12.25", "$30.00"]);
  await page.getByRole("link", { name: /Refused\s*1$|Refused\s*1\s*Other/ }).click();
  await hasRows(page, 3);

  await post("operations", { tool: "deploy", tier: 1 });
  await open("approvals");
  await page.getByRole("article").waitFor();
  assert.equal(await page.getByRole("button", { name: /Approve|Deny|Emergency/ }).count(), 0);
  await site.api("DELETE", `tokens/${tokenId}`);
  await sees(page, "Your session has ended");
});

test("the keyboard alone opens a record and comes back to its row", async (t) => {
  const { page, post } = await visit(t);
  await post("events", [{ tool: "older" }, { tool: "newer" }]);
  await hasRows(page, 2);
  const focused = () => page.evaluate(() => document.activeElement?.closest("tr")?.innerText ?? "");
  await until(async () => (await page.keyboard.press("Tab"), (await focused()).includes("newer")));
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await sees(page.getByRole("dialog").getByRole("heading", { level: 2 }), "older");
  await page.keyboard.press("Escape");
  await until(async () => (await focused()).includes("older"));
});

for (const [name, options] of Object.entries({ "light, on a desktop": {}, "dark, on a phone": PHONE })) {
  test(`every view passes axe's WCAG AA rules and fits the screen: ${name}`, async (t) => {
    const { page, open, post } = await visit(t, options);
    await post("keys", { id: "payroll", maxUses: 5 });
    const { seq } = await post("events", { tool: "pay", user: "ana", session: "s", sessionKey: "payroll", amountUsd: 5, tier: 3 });
    await post("events", ["denied", "error", "cancelled"].map((result) => ({ tool: "x".repeat(150), result, violation: true })));
    await post("operations", { tool: "deploy", tier: 2, params: { path: "y".repeat(150) } });
    if (options === PHONE) await button(page, "Switch between light and dark").click();
    const scheme = await page.evaluate(() => getComputedStyle(document.body).colorScheme);
    assert.equal(scheme, options === PHONE ? "dark" : "light dark");
    await page.evaluate(axe.source);

    for (const view of [...VIEWS, `timeline?record=${seq}`]) {
      await open(view);
      await isSettled(page);
      const found = await page.evaluate(`axe.run({ preload: false, runOnly: ["wcag2a", "wcag2aa", "wcag21aa"] })
        .then(({ violations }) => violations.map(({ id, nodes }) => id + ": " + nodes[0].html))`);
      const overflow = await page.evaluate(() => document.documentElement.scrollWidth - document.documentElement.clientWidth);
      assert.deepEqual({ view, found, overflow }, { view, found: [], overflow: 0 });
    }
  });
}
