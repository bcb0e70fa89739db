using Microsoft.Extensions.Time.Testing;
using Sealbook.Reading;
using Sealbook.Verification;

namespace Sealbook.Tests.Storage;

public sealed class RotationTests : IDisposable
{
    private readonly TestLog _home = new();
    private readonly FakeTimeProvider _clock;

    public RotationTests() => _clock = _home.UseFakeClock();

    private IEnumerable<string> Names => _home.Files.Select(file => Path.GetRelativePath(_home.Folder, file));

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task Archives_of_one_day_are_numbered_read_only_and_verify_as_one_log()
    {
        await Rotations(11);

        Assert.Equal(["audit/audit-2026-01-05.jsonl.gz", "audit/audit-2026-01-05-2.jsonl.gz"], Names.Take(2));
        Assert.Equal(["audit/audit-2026-01-05-11.jsonl.gz", "audit.jsonl"], Names.TakeLast(2));
        Assert.All(_home.Files[..^1], file => Assert.Equal(UnixFileMode.UserRead, File.GetUnixFileMode(file)));
        Assert.All(_home.Files[1..], file => Assert.Contains("\"type\":\"log.segment\"", TestLog.LinesOf(file)[0]));
        Assert.Equal(11 * 3 + 1, _home.AssertIntact().Records);
    }

    [Theory]
    [InlineData("day", 15)]
    [InlineData("week", 3)]
    [InlineData("never", 1)]
    public async Task The_calendar_closes_segments_at_the_first_write_of_a_new_period(string every, int segments)
    {
        _home.WriteSettings($"[rotation]\nevery = '{every}'\ncompress = false");
        for (var day = 0; day < 15; day++, _clock.Advance(TimeSpan.FromDays(1)))
        {
            await _home.AppendAsync(2);
        }

        Assert.Equal(segments, _home.AssertIntact().Segments);
        Assert.DoesNotContain(Names, name => name.EndsWith(".gz", StringComparison.Ordinal));
    }

    [Fact]
    public async Task An_idle_process_rotates_and_compresses_within_the_hour_but_only_once()
    {
        _home.HasBackgroundUpkeep = true;
        await using var log = _home.Open();
        await log.AppendAsync(new ToolCall("t"));

        for (var hour = 0; hour < 72; hour++)
        {
            _clock.Advance(TimeSpan.FromHours(1));
            await log.MaintenanceIdle;
            await log.MaintenanceIdle;
        }

        Assert.Equal(["audit/audit-2026-01-05.jsonl.gz", "audit.jsonl"], Names);
    }

    [Fact]
    public async Task A_clock_set_back_overwrites_and_reorders_nothing()
    {
        await Rotations(1);
        _home.UseFakeClock(TestLog.Day1.AddDays(-3));
        await Rotations(2);

        Assert.Equal(4, _home.AssertIntact().Segments);
    }

    [Fact]
    public async Task An_operation_can_be_finished_from_the_active_segment_alone_after_a_rotation()
    {
        await using var first = _home.Open();
        var operation = await first.BeginAsync(new ToolCall("t"));
        await first.RotateAsync();
        Directory.Delete(_home.CacheFolder, recursive: true);
        Directory.Move(Path.Combine(_home.Folder, "audit"), Path.Combine(_home.Home, "away"));

        await using var second = _home.Open();
        await second.FinishAsync(operation.Id, new AuditEvent());

        Assert.Equal("1", _home.Records[^1].At("of"));
    }

    [Fact]
    public async Task A_missing_repeated_or_swapped_archive_is_named()
    {
        await Rotations(3);
        var files = _home.Files;
        var spare = Path.Combine(_home.Home, "spare");

        foreach (var (file, seq) in files.Zip([0, 3, 6, 9]))
        {
            File.Move(file, spare);
            Assert.Equal(seq, _home.Verify().Damage?.Seq);
            File.Move(spare, file);
        }

        File.Copy(files[1], files[2].Replace("-3.", "-4."));
        Assert.Equal(
            (DamageKind.Repeated, "audit/audit-2026-01-05-4.jsonl.gz"),
            (_home.Verify().Damage?.Kind, _home.Verify().Damage?.File));
        File.Delete(files[2].Replace("-3.", "-4."));

        File.Move(files[1], spare);
        File.Move(files[2], files[1]);
        File.Move(spare, files[2]);
        Assert.Contains("out of order", _home.Verify().Damage?.Message);
    }

    [Fact]
    public async Task Any_changed_byte_of_a_compressed_archive_fails_or_changes_no_record()
    {
        await Rotations(1);
        var (archive, lines) = (_home.Files[0], _home.Lines);
        var original = File.ReadAllBytes(archive);
        File.SetUnixFileMode(archive, UnixFileMode.UserRead | UnixFileMode.UserWrite);

        for (var at = 0; at < original.Length; at++)
        {
            File.WriteAllBytes(archive, [.. original[..at], (byte)(original[at] ^ 0x10), .. original[(at + 1)..]]);
            Assert.True(_home.Verify().Verdict == Verdict.Tampered || _home.Lines.SequenceEqual(lines), $"byte {at}");
            File.WriteAllBytes(archive, original[..at]);
            Assert.Equal(Verdict.Tampered, _home.Verify().Verdict);
        }
    }

    [Fact]
    public async Task A_compressed_twin_must_hold_the_same_records_and_the_next_run_replaces_it()
    {
        await Rotations(2);
        var archive = _home.Files[0];
        File.WriteAllBytes(archive[..^3], TestLog.ContentOf(archive));
        _home.AssertIntact();

        File.Delete(archive);
        File.Copy(_home.Files[1], archive);
        Assert.Equal(Verdict.Tampered, _home.Verify().Verdict);

        await Rotations(1);
        Assert.False(File.Exists(archive[..^3]));
        _home.AssertIntact();
    }

    [Fact]
    public async Task An_archive_that_does_not_verify_is_left_as_it_is()
    {
        await _home.AppendAsync(3);
        await using var log = _home.Open();
        TestLog.Rewrite(_home.ActiveFile, _home.Lines.Select(line => line.Replace("tool-1", "tool-9")));

        Assert.Equal(ErrorCodes.LogDamaged, (await Assert.ThrowsAsync<AuditException>(() => log.RotateAsync())).Code);
        Assert.Equal(("audit/audit-2026-01-05.jsonl", 2), (_home.Verify().Damage?.File, _home.Verify().Damage?.Seq));
    }

    [Fact]
    public async Task An_anchor_that_lags_behind_a_rotation_is_checked_against_the_archives()
    {
        await _home.AppendAsync(1);
        var anchorFile = Directory.GetFiles(Path.Combine(_home.StateFolder, "anchors")).Single();
        var old = File.ReadAllBytes(anchorFile);
        await Rotations(2);
        File.WriteAllBytes(anchorFile, old);

        await _home.AppendAsync(1);

        Assert.Equal(9, _home.AssertIntact().Records);
    }

    [Fact]
    public async Task A_cursor_finds_any_record_in_any_kind_of_segment()
    {
        await using var log = _home.Open();
        for (var segment = 0; segment < 4; segment++)
        {
            await log.AppendAsync(
                Enumerable.Range(0, 1500).Select(i => new ToolCall("t", new { text = new string('x', i % 190) })));
            await (segment < 3 ? log.RotateAsync() : Task.CompletedTask);
        }

        TestLog.Rewrite(_home.Files[1], TestLog.LinesOf(_home.Files[1]));
        File.WriteAllBytes(_home.Files[2][..^3], TestLog.ContentOf(_home.Files[2]));
        var (lines, random) = (_home.Lines, new Random(1));
        using var snapshot = LogSnapshot.Open(log.Site);
        using var cursor = snapshot.Cursor();

        foreach (
            var seq in Enumerable.Range(0, 200).Select(_ => random.Next(lines.Count)).Concat([0, 1500, 1501, lines.Count - 1]))
        {
            Assert.True(cursor.MoveTo(seq));
            Assert.Equal(lines[seq], System.Text.Encoding.UTF8.GetString(cursor.Line));
        }

        Assert.False(cursor.MoveNext());
    }

    private async Task Rotations(int count)
    {
        await using var log = _home.Open();
        for (var i = 0; i < count; i++)
        {
            await log.RunAsync(new ToolCall("t"), _ => Task.CompletedTask);
            await log.RotateAsync();
        }
    }
}
