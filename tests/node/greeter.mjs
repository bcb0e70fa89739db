// A 2026-07-28 server whose tools take two rounds: each asks the user first, and keeps no state.
import { McpServer, acceptedContent, inputRequired } from "@modelcontextprotocol/server";
import { serveStdio } from "@modelcontextprotocol/server/stdio";
import { z } from "zod";

const form = z.object({ name: z.string() });

function greet({ word }, context) {
  const answer = acceptedContent(context.mcpReq.inputResponses, "who", form);
  return answer
    ? { content: [{ type: "text", text: `${word}, ${answer.name}` }] }
    : inputRequired({ inputRequests: { who: inputRequired.elicit({ message: "Who are you?", requestedSchema: form }) } });
}

function remove({ path }, context) {
  const answer = context.mcpReq.inputResponses?.sure;
  if (!answer) {
    const sure = inputRequired.elicit({ message: `Delete ${path}?`, requestedSchema: form });
    return inputRequired({ inputRequests: { sure } });
  }
  return { content: [{ type: "text", text: `${answer.action === "accept" ? "Deleted" : "Kept"} ${path}` }] };
}

serveStdio(() => {
  const server = new McpServer({ name: "greeter", version: "1" });
  server.registerTool("greet", { inputSchema: z.object({ word: z.string() }) }, greet);
  server.registerTool("delete", { inputSchema: z.object({ path: z.string() }) }, remove);
  return server;
});
