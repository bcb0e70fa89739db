// The page's modules that need no browser, against what the real program writes.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { familiesOf } from "../../src/Sealbook.Server/Page/core/families.js";
import { checkProof, unproven } from "../../src/Sealbook.Server/Page/proof/check.js";
import { Site } from "./harness.js";

const site = new Site();
after(() => site.close());

test("every record is proven, whole or pruned, and backs its row", async () => {
  const [folder, settings] = [join(site.home, "pruned"), join(site.home, "pruned.toml")];
  for (const keepDays of [0, 1]) {
    writeFileSync(settings, `[retention]\nsummarize_after_days = 0\nkeep_days = ${keepDays}\n`);
    for (const command of [["run", "--", "true"], ["rotate"], ["retain"]]) {
      await site.run("--dir", folder, "--config", settings, ...command);
    }
  }
  await site.run("run", "--dir", folder, "--amount-usd", "1.50", "--", "echo", "zo\u00eb \u2028");
  const { size } = JSON.parse(await site.run("checkpoint", "--dir", folder, "--format", "json"));
  /** @type {Record<string, unknown>[]} */
  const records = [];
  for (let seq = 0; seq < size; seq++) {
    records.push((await checkProof(`${await site.run("prove", `${seq}`, "--dir", folder)}\n`, seq, null)).record);
  }

  const rows = JSON.parse(await site.run("list", "--all", "--dir", folder, "--format", "json")).records;
  assert.deepEqual(["salt", "bodyHash", "hash"].map((member) => records.some((record) => member in record)), [true, true, true]);
  assert.deepEqual(rows.flatMap((/** @type {any} */ row) => unproven(row, records[row.seq], records[row.outcomeSeq])), []);
});

test("no change to a proof passes, other than to what carries no meaning", async () => {
  await site.run("run", "--", "true");
  await site.run("signer", "rotate");
  const proof = `${await site.run("prove", "1")}\n`;
  const { keys: [trusted] } = await checkProof(proof, 1, null);
  const extra = proof.split("\n")[1].slice("extra ".length);
  const inner = Buffer.from(extra, "base64").toString();
  /** @type {(text: string, index: number) => string} */
  const changed = (text, index) => text.slice(0, index) + (text[index] === "7" ? "C" : "7") + text.slice(index + 1);
  /** @type {(text: string, from: number, to: number) => string[]} */
  const changes = (text, from, to) => Array.from({ length: to - from }, (_, offset) => changed(text, from + offset));

  // The signature is checked by name, so its key id is only a hint; and a last base64 digit has spare bits.
  const [path, keyId] = [proof.indexOf("\nindex"), proof.lastIndexOf(" ") + 1];
  const forgeries = [
    ...[...changes(proof, path, keyId), ...changes(proof, keyId + 6, proof.length)]
      .filter((text) => [...text].every((letter, index) => letter === proof[index] || proof[index + 1] !== "=")),
    ...changes(inner, 0, inner.indexOf(',"entry"')).map((text) => proof.replace(extra, Buffer.from(text).toString("base64"))),
    proof.replace(extra, Buffer.from(inner.replace(/"seq":3,"root"/, '"seq":2,"root"')).toString("base64")),
  ];
  assert.ok(forgeries.length > 500);
  for (const forgery of forgeries) await assert.rejects(checkProof(forgery, 1, trusted), forgery);
  await assert.rejects(checkProof(proof, 2, trusted), /another record/);
});

test("a row cannot take its result from the intent, or its outcome from another operation", () => {
  const [intent, outcome] = [{ seq: 1, result: "pending" }, { seq: 2, of: 1, result: "failure" }];
  assert.deepEqual(unproven({ seq: 1, result: "pending" }, intent, outcome), ["result"]);
  assert.deepEqual(unproven({ seq: 1, result: "failure" }, intent, { ...outcome, of: 0 }), ["outcome"]);
});

test("sessions whose parents are missing, circular or very many each appear once", () => {
  /** @type {(session: string, parentSession: string) => import("../../src/Sealbook.Server/Page/core/types.js").AgentSession} */
  const made = (session, parentSession) =>
    ({ session, parentSession, rows: 1, violations: 0, first: "2026-01-01", last: "2026-01-01" });
  const chain = Array.from({ length: 20_000 }, (_, i) => made(`s${i}`, `s${i + 1}`));
  const families = familiesOf([made("orphan", "gone"), made("self", "self"), made("a", "b"), made("b", "a"), ...chain]);
  assert.deepEqual(families.map((family) => [family.length, family.at(-1)?.depth]), [[1, 0], [1, 0], [2, 1], [20_000, 19_999]]);
});
