// A 2026-07-28 server whose one tool takes two rounds: it asks for the user's name first.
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

serveStdio(() => {
  const server = new McpServer({ name: "greeter", version: "1" });
  server.registerTool("greet", { inputSchema: z.object({ word: z.string() }) }, greet);
  return server;
});
