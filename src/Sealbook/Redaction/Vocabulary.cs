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
        or "at" or "ttl" or "timeout" or "fingerprint" or "error" or "user" or "username" or "chain" or "network"
        or "store" or "engine" or "backend" or "manager" or "issuer" or "audience" or "region" or "lifetime" or "age"
        or "days" or "fd" or "rounds" or "algorithm" or "strength" or "datei"
        or "länge" or "fichier" or "archivo" or "arquivo" or "файл";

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
        or "license" or "subscription" or "wallet" or "hmac" or "shared" or "preshared" or "app" or "consumer" or "stream"
        or "admin" or "openai" or "anthropic" or "stripe" or "unseal" or "decryption";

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
        or "permission" or "unauthorized" or "revoked" or "empty" or "must" or "cannot";

    /// <summary>Names that also start sentences, commit subjects and tool names.</summary>
    public static bool IsVague(ReadOnlySpan<char> name) =>
        name.Is("auth") || name.Is("token") || name.Is("tokens") || name.Is("secret") || name.Is("secrets")
        || name.Is("credential") || name.Is("credentials") || name.Is("seed") || name.Is("pass") || name.Is("prompt");

    public static bool MentionsSecret(ReadOnlySpan<char> word) =>
        word.Has("pass") || word.Has("secret") || word.Has("token") || word.Has("login") || word.Has("auth") || word.Has("key")
        || word.Has("credential") || word.Has("unlock") || word.Has("vault");

    /// <summary>What a vague name is set to when it chooses how, not with what: <c>auth=none</c>.</summary>
    public static bool IsMode(ReadOnlySpan<char> word) => word
        is "none" or "on" or "off" or "yes" or "no" or "enabled" or "disabled" or "basic" or "oauth" or "oauth2" or "oidc"
        or "ldap" or "saml" or "jwt" or "required" or "optional" or "include" or "omit" or "same-origin";

    public static bool OnlyEndsInPass(ReadOnlySpan<char> word) => word
        is "pass" or "pwd" or "oldpwd" or "bypass" or "compass" or "askpass" or "multipass" or "lowpass" or "highpass"
        or "bandpass" or "subpass" or "renderpass" or "overpass" or "keepass" or "lastpass" or "gopass" or "pgpass";

    /// <summary>Types of a secret in declarations, and the algorithms that are named beside one.</summary>
    public static bool IsTypeName(ReadOnlySpan<char> word) => word
        is "string" or "str" or "String" or "&str" or "bytes" or "SecretStr" or "SecureString" or "text" or "TEXT" or "varchar"
        or "VARCHAR" or "nvarchar" or "NVARCHAR" or "VARCHAR2" or "number" or "boolean" or "bool" or "int" or "int32" or "int64"
        or "uint32" or "uint64" or "float64" or "base64" or "sha256" or "sha512" or "argon2" or "argon2id" or "pbkdf2" or "oauth2"
        or "OAuth2" or "scram-sha-256" or "utf8mb4" or "ed25519";

    /// <summary>The objects that source code reads its secrets from.</summary>
    public static bool HoldsSettings(ReadOnlySpan<char> word) => word
        is "process" or "import" or "env" or "var" or "local" or "module" or "data" or "self" or "this" or "config" or "cfg"
        or "conf" or "settings" or "options" or "opts" or "args" or "params" or "props" or "req" or "request" or "res"
        or "response" or "body" or "form" or "user" or "secrets" or "credentials" or "creds" or "input" or "inputs" or "ctx"
        or [_];

    public static bool MayBeKeyInQuery(ReadOnlySpan<char> name) => name
        is "key" or "code" or "appid" or "appId" or "APPID" or "app_id" or "ak" or "sk" or "hmac" or "sessionid" or "jsessionid"
        or "PHPSESSID" or "ticket";

    /// <summary>Members and attributes that say what a value beside them is.</summary>
    public static bool NamesValue(ReadOnlySpan<char> member) =>
        member.Is("name") || member.Is("key") || member.Is("type") || member.Is("ParameterKey") || DescribesField(member);

    public static bool DescribesField(ReadOnlySpan<char> member) => member
        is "element" or "selector" or "label" or "field" or "placeholder" or "locator" or "target" or "id" or "ref" or "uid"
        or "xpath" or "css" or "autocomplete" or "aria-label" or "ariaLabel" or "fieldName" or "field_name" or "elementId"
        or "element_id" or "cssSelector" or "css_selector" or "elementDescription" or "element_description" or "inputType"
        or "input_type" or "testId" or "variable" or "setting" or "header" or "property";

    /// <summary>Members and attributes that hold a value, and leave it to their neighbours to say what it is.</summary>
    public static bool HoldsValue(ReadOnlySpan<char> member) =>
        member is "text" or "input" or "keys" or "string" or "val" or "newValue" or "new_value" or "inputText" or "input_text"
        || member.Is("value") || member.Is("ParameterValue");

    /// <summary>Members that may stand between a name and its value.</summary>
    public static bool IsAside(ReadOnlySpan<char> member) => member is "description" or "class" or "sensitive" or "secret";

    public static bool SaysField(ReadOnlySpan<char> word) => word is "field" or "input" or "box" or "textbox" or "text";

    /// <summary>What else is typed or pressed on a page that speaks of passwords.</summary>
    public static bool SaysPublicField(ReadOnlySpan<char> word) => word
        is "email" or "mail" or "username" or "search" or "filter" or "hint" or "help" or "link" or "button" or "checkbox"
        or "toggle" or "question" or "length" or "policy" or "strength" or "amount" or "address" or "symbol" or "note" or "notes"
        or "comment" or "title" or "description" or "subject" or "message" or "file" or "path" or "url" or "expiry" or "count"
        or "benutzername" or "usuario" or "correo" or "md" or "txt";

    /// <summary>"Is" and "to", between a subject and its value.</summary>
    public static bool IsLink(ReadOnlySpan<char> word) => word
        is "is" or "was" or "to" or "ist" or "lautet" or "es" or "est" or "é" or "è" or "är" or "er" or "jest" or "je" or "on"
        or "adalah" or "là" or "это" or "—" or "–" or "-";

    public static bool IsPreposition(ReadOnlySpan<char> word) => word
        is "for" or "of" or "on" or "in" or "at" or "to" or "below" or "above" or "under" or "next" or "after" or "before"
        or "für" or "von" or "vom" or "de" or "del" or "du" or "pour" or "para" or "do" or "da" or "di" or "per" or "voor"
        or "van" or "dla" or "для" or "от" or "к";

    /// <summary>What follows a secret name in a sentence or a statement, where a command has the value.</summary>
    public static bool IsSmallWord(ReadOnlySpan<char> word) =>
        word is "=" or "FOR" or "FROM" or "TO" or "from" or "and" or "or" or "with" or "as" or "if" or "the" or "when" or "via"
        || word is ['=', ..] || IsLink(word) || IsPreposition(word) || IsStatus(word);

    /// <summary>Subcommands, whose next word says whose secret they act on: <c>set-credentials ana</c>.</summary>
    public static bool StartsWithVerb(ReadOnlySpan<char> name) =>
        name.IndexOf('-') is > 0 and var dash && name[..dash]
        is "set" or "get" or "add" or "create" or "delete" or "remove" or "update" or "list" or "rotate" or "describe" or "put"
        or "reset" or "change" or "revoke" or "show" or "find";

    /// <summary>The first words of options that take no value.</summary>
    public static bool StartsSwitch(ReadOnlySpan<char> word) => word
        is "no" or "ask" or "with" or "use" or "show" or "skip" or "disable" or "enable" or "generate" or "allow" or "include"
        or "rotate" or "reset" or "without" or "hide" or "random";

    /// <summary>Directives that take a name and then its value.</summary>
    public static bool StartsSetting(ReadOnlySpan<char> word) => word
        is "define" or "def" or "defvar" or "setq" or "defparameter" or "fastcgi_param" or "uwsgi_param" or "proxy_set_header"
        or "option" or "SetEnv" or "constant";

    public static bool IsCommonValueOption(ReadOnlySpan<char> option) => option
        is "--project" or "--app" or "--env" or "--environment" or "--namespace" or "--stack" or "--config" or "--name"
        or "--region" or "--profile" or "--repo" or "--org" or "--stage" or "--scope" or "--context" or "--file" or "--vault-name"
        or "--description" or "--type" or "--from-file" or "--data-file" or "--location" or "--labels" or "--secret-id"
        or "--subscription" or "--resource-group" or "--cwd";

    /// <summary>Words after which another program may be named.</summary>
    public static bool IsLauncher(ReadOnlySpan<char> word) => word
        is "sudo" or "doas" or "env" or "exec" or "time" or "timeout" or "nohup" or "nice" or "xargs" or "command" or "watch"
        or "ssh" or "sshpass" or "docker" or "docker-compose" or "podman" or "kubectl" or "oc" or "lxc" or "chroot" or "wsl"
        or "npx" or "pnpm" or "bunx" or "yarn" or "uv" or "uvx" or "dotnet" or "then" or "do" or "else" or "if" or "!" or "$"
        or "RUN" or "run:" or "-";

    /// <summary>Programs whose arguments are text or files, even where they are programs' names.</summary>
    public static bool IsTextTool(ReadOnlySpan<char> word) =>
        word is "grep" or "rg" or "tee" or "cat" or "echo" or "man" or "which" or "ls" or "install" or "rm" or "cp" or "mv";

    /// <summary>Entries that are stored beside a secret, and that say whose it is.</summary>
    public static bool IsPublicPartOfLogin(ReadOnlySpan<char> name) =>
        name.Is("user") || name.Is("username") || name.Is("host") || name.Is("port") || name.Is("ttl") || name.Is("email");

    public static bool IsRootFolder(ReadOnlySpan<char> name) => name
        is "etc" or "home" or "root" or "run" or "var" or "tmp" or "opt" or "srv" or "mnt" or "usr" or "app" or "data" or "dev"
        or "Users" or "secrets" or "config" or "workspace";

    public static bool IsFileEnding(ReadOnlySpan<char> ending) => ending
        is "json" or "pem" or "key" or "p12" or "pfx" or "txt" or "yaml" or "yml" or "toml" or "ini" or "conf" or "env" or "xml"
        or "md" or "csv" or "log" or "sql" or "sh" or "py" or "js" or "ts" or "tsx" or "go" or "rs" or "cs" or "java" or "rb";
}
