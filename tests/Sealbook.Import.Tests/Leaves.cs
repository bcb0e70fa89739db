using System.Text;
using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Import.Tests;

/// <summary>Walks every value of every source record, and looks for it in the row that the record became.</summary>
internal static class Leaves
{
    // A secret, and the hex copy of an Astrid entry.
    private static readonly string[] LeftOutOnPurpose = ["apiKey", "signing_data_hex"];

    public static void AssertNoneIsLost(ImportReport report, List<JsonElement> rows)
    {
        var stored = rows.ConvertAll(row => Of("", row).Select(leaf => leaf.Text).ToHashSet());
        var records = report.Files.Where(file => file.Records > 0).SelectMany(file => RecordsOf(file.Path)).ToList();
        Assert.Equal(report.Files.Sum(file => file.Records), records.Count);
        foreach (var record in records)
        {
            var wanted = Of("", record)
                .Where(leaf => !LeftOutOnPurpose.Contains(leaf.Name) && leaf is not ("result", "pending"))
                .ToList();
            Assert.Empty(stored.Select(row => wanted.FindAll(leaf => !IsIn(row, leaf.Text))).MinBy(lost => lost.Count)!);
        }
    }

    private static bool IsIn(HashSet<string> row, string text) =>
        row.Contains(text)
        || (text.Length > 200 && row.Any(cut => cut.StartsWith(text[..150], StringComparison.Ordinal) && cut.Contains("[cut: ")))
        || (
            Timestamp.TryParseRfc3339(text, out var time)
            && text.Length < Timestamp.Length
            && row.Contains(Timestamp.Format(time)));

    private static IEnumerable<JsonElement> RecordsOf(string path)
    {
        if (!path.EndsWith(".json", StringComparison.Ordinal))
        {
            return TestLog.LinesOf(path).Select(line => JsonElement.Parse(line));
        }

        var whole = JsonElement.Parse(File.ReadAllBytes(path));
        return (whole.Find("records") ?? whole.Find("entries") ?? whole).EnumerateArray();
    }

    private static IEnumerable<(string Name, string Text)> Of(string name, JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Null => [],
        JsonValueKind.Object => value.Members().SelectMany(member => Of(member.Key(), member.Value)),
        JsonValueKind.Array when name == "user_id" =>
            [(name, Convert.ToHexStringLower([.. value.EnumerateArray().Select(part => part.GetByte())]))],
        JsonValueKind.Array => value.EnumerateArray().SelectMany(element => Of(name, element)),

        // Through UTF-8, a lone surrogate becomes U+FFFD, as it does in the log.
        _ => [(name, Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(value.Scalar())))],
    };
}
