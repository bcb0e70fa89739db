using System.IO.Compression;
using System.Text;
using System.Text.Json;

namespace Sealbook.Import.Tests;

/// <summary>A log, with a folder beside it for the sources that a test writes.</summary>
internal sealed class ImportLog : TestLog
{
    public string Sources => Path.Combine(Home, "sources");

    public List<JsonElement> Reports =>
        [.. Records.Where(record => record.At("type") == "log.import").Select(record => record.GetProperty("body"))];

    public static byte[] Text(IEnumerable<string> lines) =>
        Encoding.UTF8.GetBytes(string.Concat(lines.Select(line => line + "\n")));

    public static byte[] Gzip(byte[] content)
    {
        using var stored = new MemoryStream();
        using (var gzip = new GZipStream(stored, CompressionLevel.Fastest))
        {
            gzip.Write(content);
        }

        return stored.ToArray();
    }

    /// <summary>Gzips the lines if the name says so.</summary>
    public string Write(string name, params IEnumerable<string> lines) =>
        WriteBytes(name, name.EndsWith(".gz", StringComparison.Ordinal) ? Gzip(Text(lines)) : Text(lines));

    public string WriteBytes(string name, byte[] content)
    {
        var path = Path.Combine(Sources, name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllBytes(path, content);
        return path;
    }

    public Task<ImportReport> ImportAsync(string path, string? key = null, bool force = false)
    {
        var keyFile = Path.Combine(Home, "source.key");
        File.WriteAllText(keyFile, key);
        return ImportAsync([path], new ImportOptions { SourceKeyFiles = key is null ? [] : [keyFile], Force = force });
    }

    public async Task<ImportReport> ImportAsync(string[] paths, ImportOptions options, CancellationToken cancellation = default)
    {
        await using var log = Open();
        return await log.ImportAsync(paths, options, cancellation);
    }

    /// <summary>Returns the message of an import that must fail with that code and write nothing.</summary>
    public async Task<string> RefusesAsync(string code, string path, string? key = null)
    {
        var error = await Assert.ThrowsAsync<AuditException>(() => ImportAsync(path, key));
        Assert.True(error.Code == code, $"{error.Code}: {error.Message}");
        Assert.Equal(["log.created"], Records.Select(record => record.At("type")));
        return error.Message;
    }

    public JsonElement Row(string type) => Events.First(row => row.At("type") == type);
}

internal static class RowAssertions
{
    /// <summary>Each expectation is <c>path=value</c>, or <c>path=</c> for a member that must be absent.</summary>
    public static void Has(this JsonElement row, params string[] expected) =>
        Assert.Equal(expected, expected.Select(pair => pair.Split('=')[0]).Select(path => $"{path}={row.At(path)}"));
}
