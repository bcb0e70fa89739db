using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Sealbook.Import.Tests;

/// <summary>Sources for the tests: fixtures, signed with a key made for this run, and generated lines.</summary>
internal static partial class Made
{
    public static string Key { get; } = RandomNumberGenerator.GetHexString(64, lowercase: true);

    public static string OtherKey { get; } = RandomNumberGenerator.GetHexString(64, lowercase: true);

    public static string AstridKey => JsonElement.Parse(Lines("astrid.jsonl")[0]).At("runtime_key")!;

    public static string PathOf(string fixture) => Repository.Fixture(Path.Combine("import", fixture));

    public static List<string> Lines(string fixture) => TestLog.LinesOf(PathOf(fixture));

    public static JsonNode Json(string fixture) => JsonNode.Parse(File.ReadAllBytes(PathOf(fixture)))!;

    public static List<string> SignedZeroClaw() => Lines("zeroclaw.log").ConvertAll(line =>
        $$"""{{line[..^1]}},"signature":"{{Mac(JsonElement.Parse(line).At("entry_hash")!)}}"}""");

    /// <summary>The fixtures have one event a line, with a receipt's members in the order in which they are signed.</summary>
    public static List<string> SignedWorld(string fixture) => Lines(fixture).ConvertAll(line =>
    {
        var receipt = Receipt().Match(line);
        var rest = receipt.Groups["root"] is { Success: true } root
            ? $"{root},\"signer_node_id\":null,\"threshold\":null,\"participants\":[]"
            : "";
        return line.Replace("\"signature_hex\":\"\"", $"\"signature_hex\":\"{Mac($"{{{receipt.Groups["signed"]}{rest}}}")}\"");
    });

    public static string Connection(int number) =>
        $$"""{"timestamp":{{1_772_000_000_000 + number}},"event":"connection","deviceId":"dev-{{number}}"}""";

    public static string Opening(int number) =>
        $$"""{"id":"OP{{number}}","ts":"{{TimeOf(number)}}","result":"pending","tool":"swap","tier":3,"user":"u{{number}}"}""";

    public static string Closing(int number) =>
        $$"""{"_finalize":"OP{{number}}","ts":"{{TimeOf(number + 1)}}","result":"success","duration":{{number}}}""";

    /// <summary>A copy with one text in one line replaced.</summary>
    public static List<string> Edit(this List<string> lines, int lineNumber, string text, string replacement)
    {
        Assert.Contains(text, lines[lineNumber - 1]);
        return [.. lines.Select((line, index) => index == lineNumber - 1 ? line.Replace(text, replacement) : line)];
    }

    public static List<string> Without(this List<string> lines, int lineNumber) =>
        [.. lines.Where((_, index) => index != lineNumber - 1)];

    private static string TimeOf(int second) => $"{TestLog.Day1.AddSeconds(second):yyyy-MM-ddTHH:mm:ss.fffZ}";

    private static string Mac(string text) =>
        Convert.ToHexStringLower(HMACSHA256.HashData(Convert.FromHexString(Key), Encoding.UTF8.GetBytes(text)));

    [GeneratedRegex("""Appended","payload":\{(?<signed>.*),"signature":.*"signature_hex":""(?<root>,[^}]+)?""")]
    private static partial Regex Receipt();
}
