using System.Text.Json;
using Sealbook.Platform;

namespace Sealbook.Cli.Tests;

public sealed class ExportTests : IDisposable
{
    private readonly Shell _shell = new();

    public void Dispose() => _shell.Dispose();

    [Fact]
    public async Task Chunks_are_numbered_private_files_that_never_mix_with_an_earlier_export()
    {
        await _shell.AppendAsync(5);

        _shell.Run("export", "--chunk-size", "2", "--output", "out").Exits();

        var files = Directory.GetFiles(_shell.PathOf("out")).Order().ToList();
        var chunks = files.ConvertAll(file => JsonElement.Parse(File.ReadAllText(file)));
        Assert.Equal(["audit_0001.json", "audit_0002.json", "audit_0003.json"], files.Select(Path.GetFileName));
        Assert.Equal(
            ["1 2", "3 2", "5 1"],
            chunks.Select(chunk => $"{chunk.At("records.0.seq")} {chunk.At("meta.total_records")}"));
        Assert.NotNull(chunks[^1].At("meta.resume_cursor"));
        Assert.All(files, file => Assert.Equal(Disk.PrivateFile, File.GetUnixFileMode(file)));
        Assert.Contains("earlier export", _shell.Run("export", "--chunk-size", "9", "--output", "out").Exits(2).Error);
    }

    [Fact]
    public async Task A_write_that_fails_leaves_the_earlier_file_and_nothing_else()
    {
        await _shell.AppendAsync(20);
        Directory.CreateDirectory(_shell.PathOf("out"));
        File.WriteAllText(_shell.PathOf("out/rows.jsonl"), "earlier");

        _shell.Script("ulimit -f 1; DOTNET_EnableWriteXorExecute=0 sealbook export --output out/rows.jsonl").Exits(2);

        Assert.Equal(["earlier"], Directory.GetFiles(_shell.PathOf("out")).Select(File.ReadAllText));
    }

    [Theory]
    [InlineData("export")]
    [InlineData("list")]
    public async Task Output_cannot_go_into_the_log_folder_even_through_a_link(string command)
    {
        await _shell.AppendAsync(1);
        File.CreateSymbolicLink(_shell.PathOf("link"), _shell.ActiveFile);

        Assert.Contains("inside the log folder", _shell.Run(command, "--output", "link").Exits(2).Error);
        _shell.AssertIntact();
    }

    [Fact]
    public async Task A_named_pipe_is_written_to_and_not_replaced()
    {
        await _shell.AppendAsync(2);

        var read = _shell.Script("mkfifo pipe; sealbook export --output pipe & cat pipe; wait $! && test -p pipe").Exits();

        Assert.Equal(2, read.JsonLines.Count);
    }

    [Fact]
    public async Task A_bad_cursor_exits_2_with_one_that_works()
    {
        await _shell.AppendAsync(3);

        var refusal = _shell.Run("export", "--format", "json", "--cursor", "nonsense").Exits(2).Json;
        var first = _shell.Run("export", "--limit", "2", "--cursor", refusal.At("min_valid_cursor")!).Exits();
        var rest = _shell.Run("export", "--cursor", first.Error.Split("next_cursor=")[1].Trim()).Exits();

        Assert.Equal("CURSOR_INVALID", refusal.At("error"));
        Assert.Equal(["1", "2", "3"], first.JsonLines.Concat(rest.JsonLines).Select(row => row.At("seq")));
    }

    [Fact]
    public async Task An_auditor_checks_a_bundle_with_only_the_public_key()
    {
        await _shell.AppendAsync(3);
        var vkey = _shell.Run("signer", "show").Exits().Out.Trim();
        var bundle = _shell.Run("export", "--format", "bundle", "--tool", "tool-1").Exits().Out;
        using var auditor = new Shell();

        Assert.Contains("not that none was left out", auditor.Pipe(bundle, "verify", "-", "--vkey", vkey).Exits().Out);
        Assert.Contains("signer is unknown", auditor.Pipe(bundle, "verify", "-").Exits(2).Out);
        Assert.Contains("seq 2", auditor.Pipe(bundle.Replace("tool-1", "tool-7"), "verify", "-", "--vkey", vkey).Exits(1).Out);
        auditor.Pipe("S" + bundle[1..], "verify", "-", "--vkey", vkey).Exits(1);
    }
}
