/** @import { AgentSession } from "./types.js" */

/** @typedef {AgentSession & { depth: number }} Member */

/**
 * Groups sessions under their top-most parent, each family in the order of a tree. Agents name their own parents, so one
 * may be missing, and a chain may be very long or a loop.
 * @param {AgentSession[]} sessions Latest first, which is also the order of the families.
 * @returns {Member[][]}
 */
export function familiesOf(sessions) {
  const byName = new Map(sessions.map((session) => [session.session, session]));
  /** @type {Map<string | undefined, AgentSession[]>} */
  const children = new Map(sessions.map((session) => [session.session, []]));
  for (const session of sessions.toSorted((a, b) => Date.parse(b.first) - Date.parse(a.first))) {
    children.get(session.parentSession)?.push(session);
  }

  const placed = new Set();
  /** @param {AgentSession} session */
  const familyOf = (session) => {
    const above = new Set([session]);
    let root = session;
    for (let parent; (parent = byName.get(root.parentSession ?? "")) && !above.has(parent); root = parent) above.add(parent);

    const [family, stack] = [/** @type {Member[]} */ ([]), [{ ...root, depth: 0 }]];
    for (let member; (member = stack.pop()); ) {
      if (placed.has(member.session)) continue;
      placed.add(member.session);
      family.push(member);
      for (const child of children.get(member.session) ?? []) stack.push({ ...child, depth: member.depth + 1 });
    }
    return family;
  };
  return sessions.flatMap((session) => (placed.has(session.session) ? [] : [familyOf(session)]));
}
