using System.Security.Cryptography;
using Microsoft.Extensions.Time.Testing;
using Sealbook.Drafting;
using Sealbook.Format;
using Sealbook.Settings;
using Sealbook.Verification;

namespace Sealbook.Tests.Retention;

/// <summary>
/// The holder of the key deletes records and signs a retention record for it. The first archive holds seq 0 to 6.
/// </summary>
public sealed class DeletionProofTests : IAsyncLifetime
{
    private const int Ordinary = 1;
    private const int Kept = 2;
    private const int IntentOfKeptOutcome = 3;
    private const int IntentOfLaterKeptOutcome = 5;
    private const int IntentOfLaterOutcome = 6;

    private readonly TestLog _home = new();
    private FakeTimeProvider _clock = null!;

    public async ValueTask InitializeAsync()
    {
        _clock = _home.UseFakeClock();
        await using var log = _home.Open();
        await log.AppendAsync([new ToolCall("t", new { a = 1 }), new ToolCall("t") { Violation = true }]);
        await log.RunAsync(new ToolCall("t"), _ => Task.FromResult("0x1"), hash => new() { TxHash = hash });
        var (paid, slow) = (await log.BeginAsync(new ToolCall("t")), await log.BeginAsync(new ToolCall("t")));
        _clock.Advance(TimeSpan.FromDays(5));
        await paid.FinishAsync(new AuditEvent { TxHash = "0x2" });
        await slow.FinishAsync();
    }

    public ValueTask DisposeAsync()
    {
        _home.Dispose();
        return ValueTask.CompletedTask;
    }

    [Fact]
    public async Task An_honest_deletion_passes_until_anything_in_its_segment_changes()
    {
        await Delete(Ordinary, RecordForm.Summary, onDay: 31);
        _home.AssertIntact();
        var lines = TestLog.LinesOf(_home.Files[0]);

        TestLog.Rewrite(_home.Files[0], lines.Select(line => line.Replace("[\"a\"]", "[\"b\"]")));
        AssertIllegal(Ordinary, "no retention record covers");
        TestLog.Rewrite(
            _home.Files[0],
            lines.Select((line, seq) => seq == Ordinary ? Forger.Reduce(line, RecordForm.Stub) : line));
        AssertIllegal(Ordinary, "no retention record covers");
    }

    [Theory]
    [InlineData(Kept, 200, "kept for ever")]
    [InlineData(IntentOfKeptOutcome, 200, "kept for ever")]
    [InlineData(IntentOfLaterKeptOutcome, 200, "kept for ever")]
    [InlineData(Ordinary, 89, "89 days old, and its policy is 90")]
    [InlineData(IntentOfLaterOutcome, 92, "87 days old, and its policy is 90")]
    public async Task A_signed_retention_record_does_not_excuse_a_kept_or_young_record(int seq, int day, string message)
    {
        await Delete(seq, RecordForm.Stub, day);

        AssertIllegal(seq, message);
    }

    [Fact]
    public async Task Nor_does_dating_it_in_the_future()
    {
        await Delete(Ordinary, RecordForm.Stub, onDay: 100);
        _home.AssertIntact();

        _home.UseFakeClock(TestLog.Day1.AddDays(10));

        AssertIllegal(Ordinary, "by this machine's clock it is 10 days old");
    }

    [Fact]
    public async Task A_short_policy_is_reported_and_an_auditor_can_refuse_it()
    {
        await Delete(Ordinary, RecordForm.Stub, onDay: 6, new() { SummarizeAfterDays = 1, KeepDays = 2 });

        Assert.Equal((1, 2), (_home.AssertIntact().ShortestWholeDays, _home.Verify().ShortestKeepDays));
        Assert.Equal(Verdict.Intact, _home.Verify(new() { MinKeepDays = 6, MinWholeDays = 6 }).Verdict);
        AssertIllegal(Ordinary, "the minimum that you set", new() { MinKeepDays = 7 });
        AssertIllegal(Ordinary, "the minimum that you set", new() { MinWholeDays = 7 });
    }

    [Fact]
    public async Task A_later_pass_does_not_launder_an_early_deletion()
    {
        await Delete(Ordinary, RecordForm.Summary, onDay: 6, new() { SummarizeAfterDays = 1 });
        Assert.Equal(Verdict.Intact, _home.Verify(new() { MinKeepDays = 90 }).Verdict);
        await Delete(Ordinary, RecordForm.Stub, onDay: 100);

        Assert.Equal(Verdict.Intact, _home.Verify(new() { MinKeepDays = 90 }).Verdict);
        AssertIllegal(Ordinary, "below the minimum of 30 that you set", new() { MinWholeDays = 30 });
    }

    private async Task Delete(int seq, RecordForm form, int onDay, RetentionSettings? policy = null)
    {
        _clock.SetUtcNow(TestLog.Day1.AddDays(onDay));
        var archive = _home.Files[0];
        TestLog.Rewrite(archive, TestLog.LinesOf(archive).Select((line, at) => at == seq ? Forger.Reduce(line, form) : line));
        var hash = Convert.ToHexStringLower(SHA256.HashData(TestLog.ContentOf(archive)));
        RewrittenSegment[] covered = [new(0, 6, hash, form == RecordForm.Summary ? 1 : 0, form == RecordForm.Stub ? 1 : 0)];
        await using var log = _home.Open();
        policy ??= new();
        await log.Committer.SubmitAsync(commit =>
            commit.Add(
                Draft.Own("log.retention", commit.Now, json =>
                    RetentionRecord.WriteMembers(json, policy.SummarizeAfterDays, policy.KeepDays, covered))));
    }

    private void AssertIllegal(int seq, string message, VerifyOptions? options = null)
    {
        var damage = _home.Verify(options).Damage;
        Assert.Equal((DamageKind.IllegalDeletion, seq), (damage?.Kind, damage?.Seq));
        Assert.Contains(message, damage?.Message);
    }
}
