// A server written without an SDK. Each tool answers with a mistake that such servers make.
import process from "node:process";
import { createInterface } from "node:readline";

const answer = (id, result) => JSON.stringify({ result, jsonrpc: "2.0", id });
const said = (text) => ({ content: [{ type: "text", text }] });

const tools = {
  logs: (id) => `${JSON.stringify({ level: 30, id, msg: "working" })}\n${answer(id, said("logs"))}`,
  quotes: (id) => answer(String(id), said("quotes")),
  nan: (id) => answer(id, { mean: NaN }).replace("null", "NaN"),
  progress: (id) => `50%\r${answer(id, said("progress"))}`,
};

for await (const line of createInterface({ input: process.stdin })) {
  const { id, method, params } = JSON.parse(line);
  if (method === "initialize") {
    const serverInfo = { name: "careless", version: "1" };
    process.stdout.write(`${answer(id, { protocolVersion: params.protocolVersion, capabilities: { tools: {} }, serverInfo })}\n`);
  } else if (method === "tools/call") {
    process.stdout.write(`${tools[params.name](id)}\n`);
  }
}
