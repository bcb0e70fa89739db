using System.CommandLine;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Json;
using Sealbook.Reading;
using Sealbook.Redaction;

namespace Sealbook.Cli.Commands;

internal static class HashCommand
{
    public static Command Create()
    {
        var value = new Argument<string?>("value")
        {
            Description = "The value [default: stdin]",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var text = new Option<bool>("--text") { Description = "Hash it as a string, even if it is a JSON object or array" };
        var exact = new Option<bool>("--exact") { Description = "Keep the line end that stdin finishes with" };
        return new Command("hash", "Print the keyed hash that the log stores for a cut string or for hashed params")
        {
            value,
            text,
            exact,
        }.Reports(
            (parsed, asJson) =>
            {
                using var remote = parsed.Remote();
                var redactor = remote is null ? RedactorOf(parsed) : null;
                var given = Input.Operand(parsed, value) is { } argument and not "-"
                    ? argument
                    : ReadStandardInput(parsed.GetValue(exact));
                var parameters = parsed.GetValue(text) ? null : AsParams(given);
                var hash = remote is null ? Compute(redactor!, given, parameters) : Ask(remote, given, parameters);
                if (asJson)
                {
                    Output.Object(json => json.Add("hash", hash).Add("of", parameters is null ? "text" : "params"));
                }
                else
                {
                    Output.Line(hash);
                }

                return ExitCode.Done;
            });
    }

    private static string Compute(Redactor redactor, string text, Payload? parameters) =>
        parameters is null ? redactor.HashText(text) : redactor.HashJson(parameters.Utf8Json);

    private static string Ask(RemoteLog remote, string text, Payload? parameters)
    {
        var json = parameters?.Utf8Json.ToArray() ?? new JsonBuffer().String(text).ToArray();
        return remote.Port.HashAsync(json, asText: parameters is null, isRepeatable: true).Await();
    }

    private static Redactor RedactorOf(ParseResult parsed)
    {
        using var site = parsed.SiteForReading();
        using var snapshot = LogSnapshot.Open(site);
        var known =
            site.Keyring.Find(snapshot.Origin ?? "")
            ?? throw new AuditException(
                ErrorCodes.KeyInvalid,
                "the key for this log's hashes is on the machine that writes it, and not on this one");
        return new Redactor(new SecretFilter(site.Settings.Redaction), site.Settings.Redaction, known.Hasher);
    }

    private static string ReadStandardInput(bool exact)
    {
        var given = new Input(null).ReadText(JsonObjectReader.MaxObjectBytes, keepLineEnds: true);

        // `echo VALUE |` adds a line end that the value did not have.
        return given switch
        {
            [.. var value, '\r', '\n'] when !exact => value,
            [.. var value, '\n'] when !exact => value,
            _ => given,
        };
    }

    private static Payload? AsParams(string given)
    {
        try
        {
            return given.AsSpan().TrimStart() is ['{' or '[', ..] ? Payload.Parse(given) : null;
        }
        catch (AuditException error) when (error.Code == ErrorCodes.InputInvalid)
        {
            return null;
        }
    }
}
