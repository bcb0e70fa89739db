// The server under a path, behind real nginx with the block that the manual gives.

/** @import { TestContext } from "node:test" */
/** @import { AddressInfo } from "node:net" */
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { after, test } from "node:test";
import { Site, launchChromium, newPage, until } from "./harness.js";

const NGINX = existsSync("/usr/sbin/nginx") ? "/usr/sbin/nginx" : "nginx";
const MANUAL = readFileSync(new URL("../../docs/server.md", import.meta.url), "utf8");
const BLOCK = /```nginx\n(.*?)```/s.exec(MANUAL)?.[1] ?? assert.fail("docs/server.md has no nginx block");
const browser = await launchChromium();
after(() => browser.close());

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = /** @type {AddressInfo} */ (probe.address());
  await once(probe.close(), "close");
  return port;
}

/** @type {(t: TestContext, home: string, port: number, block: string) => Promise<void>} */
async function startNginx(t, home, port, block) {
  execFileSync("openssl", [
    "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-days", "1", "-subj", "/CN=localhost",
    "-addext", "subjectAltName=DNS:localhost", "-keyout", "tls.key", "-out", "tls.pem",
  ], { cwd: home, stdio: "pipe" });
  const scratch = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${home}/${kind};`);
  writeFileSync(join(home, "nginx.conf"), `
    daemon off; master_process off; pid nginx.pid; events {}
    http {
      access_log off; ${scratch.join(" ")}
      server { listen 127.0.0.1:${port} ssl; ssl_certificate tls.pem; ssl_certificate_key tls.key; ${block} }
    }`);
  const nginx = spawn(NGINX, ["-p", home, "-c", "nginx.conf", "-e", "stderr"]);
  let errors = "";
  nginx.stderr.on("data", (text) => (errors += text));
  t.after(() => nginx.kill("SIGKILL"));
  await until(() => {
    assert.equal(nginx.exitCode, null, errors);
    return existsSync(join(home, "nginx.pid"));
  });
}

for (const [name, upstreamPath] of [["keeps the path", ""], ["takes the path off", "/"]]) {
  test(`the page and the clients work behind an nginx that ${name}`, async (t) => {
    const [site, port] = [new Site(), await freePort()];
    t.after(() => site.close());
    const address = `https://localhost:${port}/audit`;
    await site.serve("--behind-proxy", "--url", address);
    assert.ok(BLOCK.includes("http://127.0.0.1:8377;"));
    await startNginx(t, site.home, port, BLOCK.replace("http://127.0.0.1:8377", site.url + upstreamPath));
    const page = await newPage(t, browser, { url: new URL(address).origin }, { ignoreHTTPSErrors: true });
    site.variables = { SEALBOOK_SERVER: `${address}/`, SEALBOOK_TOKEN: site.admin, SSL_CERT_FILE: join(site.home, "tls.pem") };

    await page.goto(site.link);
    await page.getByText(`sealbook run --server ${address} --`).waitFor();
    await page.getByText("Live", { exact: true }).waitFor();
    const tail = site.start(["tail", "-f"]);
    writeFileSync(join(site.home, "event.json"), JSON.stringify({ tool: "proxied_tool", params: "x ".repeat(600_000) }));
    await site.run("record", "event.json");
    await page.locator("tbody tr", { hasText: "proxied_tool" }).waitFor();
    await until(() => tail.output.out.includes("proxied_tool"));

    await page.goto(address);
    await page.locator("tbody tr", { hasText: "proxied_tool" }).waitFor();
    assert.deepEqual((await page.context().cookies()).map((cookie) => [cookie.path, cookie.secure]), [["/audit/v1", true]]);
    assert.equal(await page.evaluate(async () => (await (await fetch("openapi.json")).json()).servers[0].url), "/audit");
    await page.getByRole("button", { name: "Sign out" }).click();
    await page.getByLabel("Token").waitFor();
    assert.deepEqual(await page.context().cookies(), []);
  });
}
