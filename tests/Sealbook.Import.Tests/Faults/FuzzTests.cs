namespace Sealbook.Import.Tests.Faults;

public sealed class FuzzTests : IDisposable
{
    private readonly ImportLog _log = new();

    public static TheoryData<string> Fixtures => [.. Directory.GetFiles(Made.PathOf("")).Select(file => Path.GetFileName(file))];

    public void Dispose() => _log.Dispose();

    [Theory]
    [MemberData(nameof(Fixtures))]
    public async Task An_altered_source_is_imported_or_refused_and_the_log_verifies(string fixture)
    {
        await using (var log = _log.Open())
        {
            await Fuzzer.Run($"import of {fixture}", 40, [File.ReadAllBytes(Made.PathOf(fixture))], input =>
                log.ImportAsync([_log.WriteBytes(fixture, input)], new ImportOptions { Force = true }));
        }

        _log.AssertIntact();
    }
}
