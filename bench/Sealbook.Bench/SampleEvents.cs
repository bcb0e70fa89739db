using System.Text;

namespace Sealbook.Bench;

/// <summary>Tool calls like an agent's. Each is about 520 bytes as a record, and twenty in a row share a trace.</summary>
internal static class SampleEvents
{
    private static readonly string[] Tools = ["read_file", "write_file", "search", "run_tests", "git_diff", "fetch", "list_dir"];

    public static string TraceOf(int number) => $"{(ulong)(number / 20) * 0x9E3779B97F4A7C15:x16}{number / 20:x16}";

    public static string Line(int number) => Payload.Of(json => json
        .Add("tool", Tools[number % Tools.Length]).Add("result", number % 17 == 0 ? "failure" : "success").Add("tier", 3)
        .Add("level", "write").Add("user", $"telegram:{1000 + (number % 50)}").Add("agent", "builder")
        .Add("session", $"s-{number / 500}").Add("trace", TraceOf(number)).Add("durationMs", number % 900)
        .Name("params").StartObject()
        .Add("path", $"src/module{number % 300}/file{number}.cs").Add("query", "where is the retry loop").Add("limit", 20)
        .EndObject()).ToString();

    public static AuditEvent[] Parsed(int count) =>
        [.. Enumerable.Range(0, count).Select(number => AuditEvent.Parse(Line(number)))];

    public static string WriteFile(string path, int count)
    {
        File.WriteAllLines(path, Enumerable.Range(0, count).Select(Line), new UTF8Encoding(false));
        return path;
    }
}
