// The API's answers, as far as the page reads them. Times are RFC 3339.

/**
 * @typedef {{ id: string, name: string, role: string, may: string[] }} Session
 *
 * @typedef {object} Facts What a row and a waiting operation have in common.
 * @property {number} seq
 * @property {string} id
 * @property {string} ts
 * @property {string} type
 * @property {string} description
 * @property {string} [at]
 * @property {string} [tool]
 * @property {string} [server]
 * @property {string} [user]
 * @property {string} [username]
 * @property {string} [agent]
 * @property {string} [session]
 * @property {string} [sessionKey]
 * @property {string} [contract]
 * @property {string} [risk]
 * @property {string} [level]
 * @property {number | string} [tier]
 * @property {number | string} [effectiveTier]
 * @property {number} [amountUsd]
 * @property {unknown} [params]
 * @property {unknown} [details]
 *
 * @typedef {object} Outcome
 * @property {string} [result]
 * @property {boolean} [violation]
 * @property {string} [reason]
 * @property {string} [error]
 * @property {number} [durationMs]
 * @property {number} [outcomeSeq]
 * @property {string} [finishedAt]
 * @property {string} [form]
 * @property {string[]} [paramKeys]
 * @property {{ type: string, user?: string, reason?: string }} [authorization]
 *
 * @typedef {Facts & Outcome & Record<string, unknown>} Row
 * @typedef {Row & { links: Record<string, Row[] | undefined>, notes: string[] }} RowDetail
 * @typedef {{ meta: { total: number, next_cursor?: string | null }, records: Row[] }} RowPage
 * @typedef {Facts & { requestedAt: string, expiresAt: string, scopes: string[] }} Approval
 * @typedef {{ since: string, by: string, reason?: string, tool?: string }} Hold
 * @typedef {{ tokenId: string, scope: string, tool: string, triggeredBy: string, expiresAt?: string }} Grant
 *
 * @typedef {object} Key
 * @property {string} id
 * @property {string} status
 * @property {string} [endedAt]
 * @property {number} [chainId]
 * @property {{ dailyLimitUsd: number, maxUses?: number, expiresAt: string, allowedContracts?: string[] }} permissions
 * @property {{ totalUses: number, totalSpentUsd: number, dailySpentUsd: number, remainingDailyUsd: number }} stats
 *
 * @typedef {object} Guard
 * @property {Hold} [stop]
 * @property {Hold} [readOnly]
 * @property {Hold[]} pauses
 * @property {string} [lastHeartbeat]
 * @property {Key[]} keys
 * @property {Approval[]} approvals
 * @property {Grant[]} grants
 *
 * @typedef {{ name: string, count: number }} Share
 *
 * @typedef {object} Stats
 * @property {number} total
 * @property {number} violations
 * @property {Record<string, { count: number }>} byResult
 * @property {Share[]} topTools
 * @property {Share[]} topUsers
 * @property {number} amountUsd
 * @property {number} unsettledUsd
 *
 * @typedef {object} AgentSession
 * @property {string} session
 * @property {string} [parentSession]
 * @property {string} [agent]
 * @property {string} [user]
 * @property {number} rows
 * @property {number} violations
 * @property {string} first
 * @property {string} last
 *
 * @typedef {object} Report
 * @property {string} verdict
 * @property {{ kind: string, seq?: number, message: string }} [damage]
 * @property {{ message: string, setAside?: string, acknowledged?: { at: string, by?: string, reason?: string } }} [break]
 * @property {string} checkedAt
 * @property {number} records
 * @property {number} signatures
 * @property {number} summaries
 * @property {number} stubs
 * @property {number} [witnessedRecords]
 * @property {string[]} checked
 * @property {string[]} notes
 *
 * @typedef {{ name: string, records: number, cosignedAt?: string, problem?: string, conflict?: boolean }} Witness
 * @typedef {{ ok: boolean, message?: string, signer?: string, records?: number, witnesses?: Witness[] }} Status
 */

export {};
