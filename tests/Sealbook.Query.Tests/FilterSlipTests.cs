using Sealbook.Query.Filters;

namespace Sealbook.Query.Tests;

public sealed class FilterSlipTests : IDisposable
{
    private readonly QueryLog _log = new();

    public void Dispose() => _log.Dispose();

    [Fact]
    public async Task A_manifest_matches_either_side_of_a_migration()
    {
        await _log.RecordAsync(
            "{'tool':'uses','manifest':'h1'}",
            "{'tool':'1to2','type':'manifest.migrated','params':{'fromHash':'h1','toHash':'h2'}}",
            "{'tool':'2to3','type':'manifest.migrated','manifest':'h3','from_hash':'h2'}",
            "{'tool':'copy','params':{'fromHash':'h1'}}");

        foreach (var (manifest, tools) in new[] { ("h1", "uses 1to2"), ("h2", "1to2 2to3"), ("h3", "2to3"), ("h4", "") })
        {
            var filter = _log.Filter($"manifest={manifest}");
            var count = tools.Split(' ', StringSplitOptions.RemoveEmptyEntries).Length;
            foreach (var reader in new[] { _log.StrictReader, _log.Scanner })
            {
                Assert.Equal(tools, string.Join(' ', reader.Query(filter).Select(row => row.Event.Tool)));
                Assert.Equal((count, count), (reader.List(filter, limit: 0).Total, reader.Stats(filter).Total));
            }
        }
    }

    [Fact]
    public async Task A_value_that_no_row_has_gets_a_hint_only_if_it_looks_like_a_slip()
    {
        await _log.RecordAsync(
        [
            "{'tool':'WebFetch','user':'Ana'}", .. Enumerable.Repeat("{'tool':'Read','session':'aBc'}", 600),
            "{'tool':'Bash','channel':'a,b'}",
        ]);
        (string Filter, string? Advice)[] cases =
        [
            ("tool=bash", "did you mean \"Bash\"?"), ("tool=webfetch", "did you mean \"WebFetch\"?"),
            ("tool=web*", "did you mean \"WebFetch\"?"), ("user=ANA", "did you mean \"Ana\"?"),
            ("session=abc", "did you mean \"aBc\"?"), ("type=Tool.Call", "did you mean \"tool.call\"?"),
            ("tool=Bash,Read", "repeat the flag for several values: --tool Bash --tool Read"),
            ("user=a|b", "repeat the flag for several values: --user a --user b"),
            ("user=A*", "that flag takes no glob, and --search finds a part of a value"),
            ("tool=mcp__db__query", "an MCP tool is recorded without its server's name, so try --tool query"),
            ("tool=Bash user=Ana", null), ("channel=a,b", null), ("tool=Write", null), ("tool=,", null),
        ];

        Assert.Equal(cases, cases.Select(row => (row.Filter, AdviceOn(row.Filter, foundRows: false))));
        Assert.Equal("did you mean \"Bash\"?", AdviceOn("tool=Read tool=bash", foundRows: true));
    }

    private string? AdviceOn(string filter, bool foundRows) =>
        new FilterHints(_log.Reader).For(_log.Filter(filter), foundRows).SingleOrDefault()?.Split("; ", 2)[1];
}
