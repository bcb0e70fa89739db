namespace Sealbook.Redaction;

/// <summary>Lowercase words that the rules know. Patterns compile to jumps, so there is no table to build at start-up.</summary>
internal static class Vocabulary
{
    /// <summary>As a name's last word, these speak about a secret without holding it: <c>secret_name</c>.</summary>
    public static bool IsLabel(ReadOnlySpan<char> word) => word
        is "name" or "names" or "id" or "ids" or "type" or "kind" or "ref" or "arn" or "label" or "version" or "symbol"
        or "address" or "addresses" or "addr" or "contract" or "mint" or "decimals" or "amount" or "balance" or "price"
        or "in" or "out" or "count" or "length" or "size" or "limit" or "budget" or "usage" or "used" or "details"
        or "file" or "filename" or "path" or "dir" or "url" or "uri" or "endpoint" or "host" or "domain" or "stdin"
        or "env" or "var" or "field" or "method" or "mode" or "scheme" or "scope" or "scopes" or "provider" or "source"
        or "helper" or "policy" or "format" or "status" or "required" or "enabled" or "expiry" or "expires" or "expiration"
        or "at" or "ttl" or "timeout" or "fingerprint" or "error" or "user" or "username" or "chain" or "network";

    /// <summary>After a vague word, these say that the value is the thing itself: <c>auth_header</c>.</summary>
    public static bool SaysContent(ReadOnlySpan<char> word) =>
        word is "value" or "string" or "header" or "data" or "text" or "hex" or "bytes" or "code" or "b" or "base";

    public static bool SaysHash(ReadOnlySpan<char> word) => word
        is "hash" or "hashes" or "transaction" or "transactions" or "tx" or "txs" or "txn" or "txid" or "txhash"
        or "block" or "blocks" or "blockhash" or "digest" or "sha" or "keccak" or "checksum";

    public static bool SaysCommandOrPath(ReadOnlySpan<char> word) => word
        is "command" or "commands" or "commandline" or "cmd" or "cmdline" or "line" or "argv" or "args" or "arguments"
        or "script" or "path" or "paths" or "filepath" or "file" or "files" or "filename" or "dir" or "directory"
        or "folder" or "cwd" or "workdir" or "uri" or "uris" or "url" or "urls" or "resource";

    public static bool MakesKeySecret(ReadOnlySpan<char> word) => word
        is "api" or "private" or "priv" or "access" or "account" or "signing" or "encryption" or "master" or "auth"
        or "license" or "subscription" or "wallet" or "hmac" or "shared";

    public static bool MakesKeyPublic(ReadOnlySpan<char> word) => word
        is "public" or "pub" or "publishable" or "primary" or "foreign" or "partition" or "sort" or "cache" or "object"
        or "idempotency" or "project" or "issue" or "s" or "host";

    public static bool MakesTokenPublic(ReadOnlySpan<char> word) =>
        word is "page" or "progress" or "continuation" or "cancellation" or "next" or "stop" or "eos" or "unexpected";

    public static bool SaysTrade(ReadOnlySpan<char> word) => word
        is "from" or "to" or "sell" or "buy" or "base" or "quote" or "input" or "output" or "src" or "dst" or "source"
        or "dest" or "destination" or "target" or "pay" or "payment" or "fee" or "gas" or "reward" or "collateral"
        or "native" or "erc" or "underlying" or "deposit" or "staking" or "lp";

    public static bool IsAuthScheme(ReadOnlySpan<char> word) =>
        word.Is("bearer") || word.Is("basic") || word.Is("token") || word.Is("bot") || word.Is("negotiate")
        || word.Is("ntlm") || word.Is("apikey") || word.Is("dpop");

    public static bool IsLiteral(ReadOnlySpan<char> word) =>
        word is "true" or "false" or "null" or "True" or "False" or "None" or "nil" or "undefined";

    /// <summary>What error messages say after "token:" or "password:".</summary>
    public static bool IsStatus(ReadOnlySpan<char> word) => word
        is "expired" or "invalid" or "missing" or "required" or "denied" or "failed" or "not" or "no" or "none"
        or "permission" or "unauthorized" or "revoked" or "empty" or "must" or "cannot" or "string" or "str";

    /// <summary>Names that also start sentences, commit subjects and tool names.</summary>
    public static bool IsVague(ReadOnlySpan<char> name) =>
        name.Is("auth") || name.Is("token") || name.Is("tokens") || name.Is("secret") || name.Is("secrets")
        || name.Is("credential") || name.Is("credentials") || name.Is("seed") || name.Is("pass") || name.Is("prompt");
}
