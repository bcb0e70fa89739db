import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { until } from "./harness.js";
import { PHONE, button, hasRows, sees, site, visit } from "./visit.js";

test("on a phone, a waiting run goes ahead once approved and a denied one never runs", async (t) => {
  const { page, open, run, get } = await visit(t, PHONE);
  const [first, second] = [join(site.home, "approved"), join(site.home, "denied")];
  const [approved, denied] = [run("--tier", "1", "--", "touch", first), run("--tier", "2", "--", "touch", second)];
  await page.getByRole("link", { name: "Approvals 2" }).tap();
  const [one, other] = [first, second].map((file) => page.getByRole("article").filter({ hasText: file }));
  const places = () => page.getByRole("article").evaluateAll((cards) =>
    cards.map((card) => card.getBoundingClientRect().top + scrollY));
  await other.waitFor();
  const before = await places();
  assert.ok(!existsSync(first));

  await button(one, "Approve").tap();
  assert.equal((await approved).status, 0);
  await other.getByLabel("Reason").fill("not today");
  await button(other, "Deny").tap();
  assert.match((await denied).error, /APPROVAL_DENIED/);
  await other.getByText("Denied", { exact: true }).waitFor();
  assert.deepEqual([existsSync(first), existsSync(second), await places()], [true, false, before]);
  assert.equal((await get("rows?type=guard.approval_denied")).records[0].reason, "not today");

  await open(`timeline?record=${(await get("rows?type=command.run&result=success")).records[0].seq}`);
  await sees(page, "The intent and the outcome are as shown");
  assert.match(await page.locator(".chain").innerText(), /Intent recorded.*dana.*Outcome: success/s);
});

test("a key shows its budget and is revoked; the stop ends a running command until it is resumed", async (t) => {
  const { page, open, post, get, run } = await visit(t);
  await post("keys", { id: "payroll", dailyLimitUsd: 200 });
  await post("events", { tool: "transfer", sessionKey: "payroll", amountUsd: 50 });
  await open("keys");
  await sees(page, "$50.00 of $200.00");
  const share = await page.locator(".bar").evaluate((bar) => parseFloat(getComputedStyle(bar, "::before").width) / bar.clientWidth);
  assert.equal(share.toFixed(2), "0.25");
  await button(page, "Revoke").click();
  await button(page, "Revoke key").click();
  await sees(page.getByRole("article"), "Revoked");
  assert.equal((await post("operations", { tool: "transfer", sessionKey: "payroll", amountUsd: 1 })).code, "SESSION_KEY_REFUSED");

  const sleeping = run("--", "sleep", "600");
  await until(async () => (await get("rows?tool=sleep")).meta.total);
  await button(page, "Emergency stop").click();
  await page.getByLabel("Reason").fill("paying strangers");
  await page.keyboard.press("Enter");
  await sees(page, /Stopped: every action is refused.*dana.*paying strangers/);
  assert.deepEqual([(await sleeping).status, (await run("--", "true")).status], [125, 125]);

  await button(page, "Resume").click();
  await button(page.getByRole("dialog"), "Resume").click();
  await page.getByText("every action is refused").waitFor({ state: "detached" });
  assert.equal((await run("--", "true")).status, 0);
});

test("the heartbeat is sent only while the user has it turned on", async (t) => {
  const { page, open, get } = await visit(t);
  let beats = 0;
  page.on("request", (request) => (beats += Number(request.url().endsWith("/heartbeat"))));
  await page.clock.install();
  await open("approvals");
  await page.reload();
  const passAMinute = async () => {
    await page.clock.fastForward(60_000);
    await page.waitForResponse(/\/guard$/);
    return beats;
  };
  await sees(page, "The offline rule is off");
  assert.deepEqual([await passAMinute(), (await get("guard")).lastHeartbeat], [0, undefined]);

  await page.getByRole("switch").check();
  await sees(page, "The offline rule is on");
  const sent = await passAMinute();
  assert.ok(sent >= 2);
  await page.getByRole("switch").uncheck();
  const last = beats;
  assert.equal(await passAMinute(), last);
  await button(page, "Turn the offline rule off").click();
  await sees(page, "The offline rule is off");
});

test("while the server is down the page says so and a stop does not seem to work; then it catches up", async (t) => {
  const { page, log } = await visit(t);
  await sees(page, "Live");
  await site.kill();
  await sees(page, "This page may be out of date");
  await button(page, "Emergency stop").click();
  await button(page, "Stop everything").click();
  await sees(page.getByRole("dialog"), "The server did not answer");
  await button(page, "Cancel").click();

  await site.run("run", "--log", log, "--tool", "meanwhile", "--", "true");
  await site.serve();
  await hasRows(page, 1);
  await page.getByText("out of date").waitFor({ state: "detached" });
});
