using Sealbook.Import.Integrity;
using Sealbook.Settings;

namespace Sealbook.Import.Runtimes;

internal static class KnownRuntimes
{
    /// <summary>All of them, or the one that is named.</summary>
    /// <exception cref="AuditException">None has that name.</exception>
    public static List<Runtime> Create(string? name, SourceKeys keys)
    {
        List<Runtime> all =
        [
            new OwliaBotRuntime(keys), new ZeroClawRuntime(keys), new AstridRuntime(keys), new AgentWorldRuntime(keys),
            new HomeAgentRuntime(keys),
        ];
        if (name is null)
        {
            return all;
        }

        var named = all.Find(runtime => Letters(name) == Letters(runtime.Name)) ?? throw AuditException.Invalid(
            $"--from must be one of {NamesOf(all)}{Spelling.Suggest(name, all.Select(runtime => runtime.Name))}");
        return [named];
    }

    public static string DescribeExpected(List<Runtime> runtimes) => runtimes is [var only]
        ? $"{only.Title} log; without --from, any of {NamesOf(Create(null, new SourceKeys([])))} is detected"
        : $"log in a known format: {NamesOf(runtimes)}";

    private static string NamesOf(List<Runtime> runtimes) => string.Join(", ", runtimes.Select(runtime => runtime.Name));

    private static string Letters(string name) => string.Concat(name.Where(char.IsLetter)).ToUpperInvariant();
}
