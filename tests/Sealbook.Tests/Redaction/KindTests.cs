using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Sealbook.Json;
using Sealbook.Redaction;
using static Sealbook.Tests.Redaction.Redacting;

namespace Sealbook.Tests.Redaction;

/// <summary>Runs the inputs of tests/fixtures/redaction, whose README explains them.</summary>
public partial class KindTests
{
    private const int SecretsPerInput = 8;

    [Theory]
    [InlineData("commands.txt")]
    [InlineData("texts.txt")]
    [InlineData("evidence.txt")]
    public void Exactly_the_secrets_are_hidden_however_an_input_arrives(string file)
    {
        var random = new Random(5);
        var wrong = Lines(file)
            .Select(line => Enumerable.Range(0, SecretsPerInput)
                .SelectMany(_ => Mistakes(line, MadeUp.Fill("{18a}", random), isCommand: file != "texts.txt"))
                .FirstOrDefault())
            .OfType<string>()
            .ToList();
        Assert.True(wrong.Count == 0, string.Join('\n', wrong));
    }

    [Fact]
    public void No_reported_input_keeps_its_secret_or_loses_its_evidence()
    {
        var random = new Random(6);
        List<string> wrong = [];
        foreach (var line in File.ReadLines(Repository.Fixture("redaction/reported.jsonl")))
        {
            var input = JsonDocument.Parse(line).RootElement;
            for (var i = 0; i < SecretsPerInput; i++)
            {
                var hasSecret = input.TryGetProperty("length", out var length);
                var secret = hasSecret ? MadeUp.Fill($"{{{length}a}}", random) : "@S@";
                var json = input.GetProperty("params").GetRawText().Replace("@S@", secret);
                string[] results = [Default.Json(json), Uncut(json), Default.Json(Uncut(json))];
                wrong.AddRange(results.Where(result => hasSecret ? result.Contains(secret) : !result.Contains("KEEP")).Take(1));
            }
        }

        Assert.True(wrong.Count == 0, string.Join('\n', wrong));
    }

    [Fact]
    public void Real_commands_lose_only_their_prompts()
    {
        var lines = File.ReadLines(Repository.SharedOrSkip("samples/agent-commands/commands.jsonl"));
        var changed = lines
            .Select(line => JsonDocument.Parse(line).RootElement.GetProperty("command").GetString()!)
            .Where(command => Default.Filter.Redact(command) != command)
            .ToList();
        Assert.All(changed, command => Assert.Equal(Prompt().Replace(command, Hidden), Default.Filter.Redact(command)));
        Assert.Equal(5, changed.Count);
    }

    [Fact]
    public void Every_row_of_the_tables_names_a_place() =>
        Assert.All(CommandTable.Secrets.All.Concat(CommandTable.Evidence.All), row => Assert.NotEmpty(row.Rule.Places));

    [Fact]
    public void A_row_with_an_unknown_place_is_refused() =>
        Assert.Throws<FormatException>(() => new CommandRule("tool => stdout"));

    [Fact]
    public void Settings_reach_the_tables_and_the_fields()
    {
        var redacting = new Redacting(new() { Names = ["tan"], AllowNames = ["pin"], AllowPatterns = ["demo"] });
        const string Json = """[["zip","-P","demo"],"zip -P demo",{"label":"PIN","text":"7"},{"label":"TAN box","text":"8"}]""";
        Assert.Equal(Json.Replace("8", Hidden), redacting.Json(Json));
    }

    internal static IEnumerable<string> Lines(string file) =>
        File.ReadLines(Repository.Fixture($"redaction/{file}")).Select(line => line.Replace('⏎', '\n'));

    internal static string Filled(string line, string secret) => line.Replace("§", secret).Replace("«", "").Replace("»", "");

    private static IEnumerable<string> Mistakes(string line, string secret, bool isCommand)
    {
        if (line.StartsWith("json ", StringComparison.Ordinal))
        {
            var json = line[5..];
            return JsonMistakes(Filled(json, secret), Marked().Replace(HiddenValue().Replace(json, Quote(Hidden)), Hidden));
        }

        var text = Filled(line, secret);
        var expected = Marked().Replace(line, Hidden);
        var mistakes = JsonMistakes($$"""{"command":{{Quote(text)}}}""", $$"""{"command":{{Quote(expected)}}}""");
        if (!isCommand || !SimpleCommand().IsMatch(line))
        {
            return mistakes;
        }

        var argv = AsJson(Words(expected));
        return mistakes
            .Concat(JsonMistakes(AsJson(Words(text)), argv))
            .Concat(Differing(argv, AsJson(Default.Filter.RedactArguments(Words(text)))));
    }

    /// <summary>Stored here, sent by a client, and stored by its server.</summary>
    private static IEnumerable<string> JsonMistakes(string json, string expected) =>
        Differing(expected, Default.Json(json), Uncut(json), Default.Json(expected));

    private static IEnumerable<string> Differing(string expected, params string[] results) =>
        results.Where(result => result != expected).Select(result => $"{result}  is not  {expected}");

    private static string Uncut(string json)
    {
        var output = new JsonBuffer();
        UncutJson.Write(Default.Filter, Default.Filter.ContextOf("params"), Encoding.UTF8.GetBytes(json), output);
        return output.ToString();
    }

    private static string[] Words(string command) => [.. Word().Matches(command).Select(word => word.Value.Trim('\''))];

    private static string AsJson(string[] words) => $$"""{"argv":[{{string.Join(',', words.Select(Quote))}}]}""";

    [GeneratedRegex("«[^»]*»|§")]
    private static partial Regex Marked();

    [GeneratedRegex("(?<=:)«[^»]*»")]
    private static partial Regex HiddenValue();

    [GeneratedRegex("""^('[^']*'|[^'"`|;<>(){}\n])*$""")]
    private static partial Regex SimpleCommand();

    [GeneratedRegex("'[^']*'|[^ ]+")]
    private static partial Regex Word();

    [GeneratedRegex("""(?<="prompt": ?")[^"]+""")]
    private static partial Regex Prompt();
}
