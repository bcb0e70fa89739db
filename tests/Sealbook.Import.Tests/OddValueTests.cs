using System.Text.RegularExpressions;

namespace Sealbook.Import.Tests;

public sealed partial class OddValueTests : IDisposable
{
    private static readonly string[] OddValues =
        ["null", "true", "-1", "1e999", "99999999999999999999", "\"\"", "\"\\ud800\"", "[]", "[300]", "{}", "{\"\\ud800\":1}"];

    private readonly ImportLog _log = new();

    public static TheoryData<string> Fixtures => [.. Directory.GetFiles(Made.PathOf("")).Select(path => Path.GetFileName(path))];

    public void Dispose() => _log.Dispose();

    [Theory]
    [MemberData(nameof(Fixtures))]
    public async Task Whatever_its_members_hold_a_forced_import_succeeds_or_finds_no_known_format(string fixture)
    {
        var (text, random) = (File.ReadAllText(Made.PathOf(fixture)), new Random(4));
        await using var log = _log.Open();
        for (var round = 0; round < 40; round++)
        {
            // The old value stays behind under another name, so the JSON is well formed whatever it was.
            var odd = MemberName().Replace(
                text, name => random.Next(12) == 0 ? $"{name}{OddValues[random.Next(OddValues.Length)]},\"was\":" : name.Value);

            var error = await Record.ExceptionAsync(() => log.ImportAsync([_log.Write(fixture, odd)], new() { Force = true }));

            Assert.True(error is null || error.Message.Contains("holds no log in a known format"), $"{error}");
        }

        Assert.NotEmpty(_log.Reports);
        _log.AssertIntact();
    }

    [GeneratedRegex("""(?<=[{,])"\w+":""")]
    private static partial Regex MemberName();
}
