// node client.mjs SCENARIO COMMAND ARGS...
// Plays a scenario with the official MCP client, and prints what that client saw as JSON.
import process from "node:process";

const { AbortController } = globalThis;
const [scenario, command, ...args] = process.argv.slice(2);
const server = { command, args, env: process.env };
const identity = { name: "test-client", version: "1" };
const capabilities = { sampling: {}, elicitation: { form: {}, url: {} }, tasks: {} };
const sampled = { role: "assistant", model: "scripted-1", content: { type: "text", text: "a sampled answer" } };
const typed = { action: "accept", content: { name: "typed by the user" } };

async function connectLegacy() {
  const { Client } = await import("@modelcontextprotocol/sdk/client/index.js");
  const { StdioClientTransport } = await import("@modelcontextprotocol/sdk/client/stdio.js");
  const { CreateMessageRequestSchema, ElicitRequestSchema } = await import("@modelcontextprotocol/sdk/types.js");
  const client = new Client(identity, { capabilities });
  client.setRequestHandler(CreateMessageRequestSchema, () => sampled);
  client.setRequestHandler(ElicitRequestSchema, () => typed);
  await client.connect(new StdioClientTransport(server));
  return client;
}

async function connectModern() {
  const { Client } = await import("@modelcontextprotocol/client");
  const { StdioClientTransport } = await import("@modelcontextprotocol/client/stdio");
  const client = new Client(identity, { capabilities, versionNegotiation: { mode: { pin: "2026-07-28" } } });
  client.setRequestHandler("elicitation/create", () => typed);
  await client.connect(new StdioClientTransport(server));
  return client;
}

const failure = (error) => ({ code: error.code, message: error.message });

const scenarios = {
  async filesystem(client, call) {
    return {
      tools: await client.listTools(),
      written: await call("write_file", { path: "note.txt", content: "Buy milk \u{1F95B}" }),
      read: await call("read_text_file", { path: "note.txt" }),
      missing: await call("read_text_file", { path: "missing.txt" }),
    };
  },

  async everything(client, call) {
    // Taken from the transport, since the client drops a report that it reads together with the result.
    const progress = [];
    const deliver = client.transport.onmessage;
    client.transport.onmessage = (message) => {
      if (message.method === "notifications/progress") progress.push(message.params.progress);
      deliver(message);
    };
    const slowly = (duration, steps, options) => call("trigger-long-running-operation", { duration, steps }, options);
    const stop = new AbortController();
    return {
      tools: await client.listTools(),
      sum: await call("get-sum", { a: 2, b: 3 }),
      slow: await slowly(0.06, 3, { onprogress() {} }),
      progress: [...progress],
      sampling: await call("trigger-sampling-request", { prompt: "a private prompt" }),
      elicitation: await call("trigger-elicitation-request", {}),
      resource: await client.readResource({ uri: "demo://resource/static/document/architecture.md" }),
      missing: await client.readResource({ uri: "demo://nothing" }).catch(failure),
      prompt: await client.getPrompt({ name: "args-prompt", arguments: { city: "Oslo" } }),
      cancelled: await slowly(600, 6000, { signal: stop.signal, onprogress: () => stop.abort("enough") }).catch(failure),
      after: await call("echo", { message: "still there" }),
    };
  },

  async modern(client, call) {
    return { version: client.getNegotiatedProtocolVersion(), greeting: await call("greet", { word: "Hello" }) };
  },

  // The user declines the second question, and accepts the first only once the second call has ended.
  async parallel(client, call) {
    let second;
    client.setRequestHandler("elicitation/create", async ({ params }) => {
      if (params.message.includes("thesis")) return { action: "decline" };
      second = call("delete", { path: "thesis" });
      await second;
      return typed;
    });
    return [await call("delete", { path: "draft" }), await second];
  },

  visit: (client, call) =>
    call("trigger-url-elicitation", { url: "https://pay.example", errorPath: true }).catch((error) => ({
      urls: error.elicitations.map(({ url }) => url),
    })),

  async careless(client, call) {
    const seen = {};
    for (const name of ["logs", "quotes", "nan", "progress"]) seen[name] = await call(name, {}).catch(failure);

    // The transport hands on only what fits the protocol's schema.
    seen.refusal = await new Promise((resolve, reject) => {
      Object.assign(client.transport, { onmessage: resolve, onerror: reject });
      client.transport.send("not a message");
    });
    return seen;
  },
};

const isModern = ["modern", "parallel"].includes(scenario);
const client = await (isModern ? connectModern() : connectLegacy());
const call = (name, given, options) =>
  client.callTool({ name, arguments: given }, ...(isModern ? [options] : [undefined, options]));
process.stdout.write(JSON.stringify(await scenarios[scenario](client, call)));
await client.close();
