using System.Text;
using Sealbook.Json;
using Sealbook.Redaction;
using Sealbook.Settings;

namespace Sealbook;

/// <summary>How the MCP proxy and the .NET adapters speak of a call, so that they all say the same.</summary>
internal static class CallReport
{
    /// <summary>A refusal's JSON-RPC code, outside the range that JSON-RPC and MCP keep for themselves.</summary>
    public const int RefusalNumber = -31000;

    /// <summary>The outcome of a round that ended in a question. The call's next round is an operation of its own.</summary>
    public static AuditEvent InputRequired { get; } = new()
    {
        Result = AuditResult.Unknown,
        Reason = "the server asked for more input",
        Details = Payload.Of(json => json.Add("resultType", "input_required")),
    };

    /// <summary>What a model reads in place of the result of a call that was not made.</summary>
    public static string Refusal(AuditException error) => error is RefusedException refused
        ? $"Sealbook refused this call, and it was not run: {refused.Reason} ({error.Code})."
        : "Sealbook could not record this call, so it was not run: "
            + $"{new SecretFilter(new RedactionSettings()).Redact(error.Message)} ({error.Code}).";

    /// <summary>An MCP tool reports its failure inside its result.</summary>
    public static AuditResult ResultOf(JsonSlice result) =>
        result.Get("isError").IsTrue() ? AuditResult.Failure : AuditResult.Success;

    /// <summary>All that is stored of a result: its size, and a keyed hash that cannot be used to test guesses.</summary>
    public static async ValueTask<Payload> DigestAsync(
        AuditWriter log, JsonSlice result, string? model = null, bool asText = false)
    {
        var size = asText ? Encoding.UTF8.GetByteCount(result.Text()) : result.Utf8().Length;
        var hash = await log.Port.TryHashAsync(result, asText).ConfigureAwait(false);
        return Payload.Of(json => json.Add("resultBytes", size).Add("resultHash", hash).Add("model", model));
    }

    /// <summary>The <c>params</c> of <c>mcp.prompt.get</c>.</summary>
    public static Payload Prompt(string? name, Payload? arguments) => Payload.Of(json =>
        arguments is null ? json.Add("name", name) : json.Add("name", name).Name("arguments"u8).Value(arguments.Utf8Json));
}
