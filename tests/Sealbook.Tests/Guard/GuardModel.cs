namespace Sealbook.Tests.Guard;

/// <summary>
/// What docs/guard.md says of keys, counts and holds under <see cref="Settings"/>, as plainly as it can be said.
/// </summary>
internal sealed class GuardModel(Func<DateTimeOffset> now)
{
    public const string Settings = """
        guard.key_ttl = "365d"
        guard.daily_limit_usd = 100
        tools = [{ match = "rm", deny = true }]
        rules = [
          { name = "busy", when = { tool = "edit" }, count = 3, within = "20m", per = "user", action = "pause-tool" },
          { name = "flaky", when = { result = "failure" }, count = 3, within = "15m", action = "read-only" },
          { name = "rogue", when = { violation = true, result = "success" }, count = 2, within = "1h", action = "stop" },
        ]
        """;

    private readonly List<(string Counter, DateTimeOffset Until)> _matches = [];

    public Dictionary<string, Key> Keys { get; } = [];

    public SortedSet<string> Pauses { get; } = [];

    public bool IsStopped { get; private set; }

    public bool IsReadOnly { get; private set; }

    /// <summary>Sets the call's <see cref="Call.Refusal"/>, or reserves its amount.</summary>
    public void Begin(Call call)
    {
        call.Refusal = HoldOn(call) ?? (call.Tool == "rm" ? ErrorCodes.ToolDenied : KeyRefusal(call));
        if (call.Refusal is null)
        {
            Charge(call, call.Usd);
        }
        else if (call.Refusal == ErrorCodes.LimitReached)
        {
            Keys[call.Key!].IsLive = false;
        }

        if (call.Tool == "edit" && !Pauses.Contains("edit") && Reaches($"busy {call.User}", 3, TimeSpan.FromMinutes(20)))
        {
            Pauses.Add("edit");
            call.Refusal ??= ErrorCodes.ToolPaused;
            Release(call);
        }
    }

    /// <summary>The caller's outcome, whether the operation is open, was refused or abandoned, or has had one.</summary>
    public void Report(Call call, bool succeeded, decimal? usd)
    {
        var isBypass = call is { Refusal: not null, IsHeard: false };
        if (succeeded || usd > 0)
        {
            Charge(call, Math.Max(call.Counted ?? call.Usd, usd ?? 0));
            RevokeIfOver(call);
        }
        else if (!call.IsHeard)
        {
            Release(call);
        }

        if (!succeeded && !IsReadOnly && Reaches("flaky", 3, TimeSpan.FromMinutes(15)))
        {
            IsReadOnly = true;
        }

        if (succeeded && (isBypass || call.Tool == "rm") && !IsStopped && Reaches("rogue", 2, TimeSpan.FromHours(1)))
        {
            Stop();
        }

        call.IsHeard = true;
    }

    public void Stop()
    {
        IsStopped = true;
        Keys.Values.ToList().ForEach(key => key.IsLive = false);
    }

    public void Resume() => IsStopped = IsReadOnly = false;

    private string? HoldOn(Call call) => this switch
    {
        { IsStopped: true } => ErrorCodes.EmergencyStop,
        { IsReadOnly: true } => ErrorCodes.ReadOnly,
        _ => Pauses.Contains(call.Tool) ? ErrorCodes.ToolPaused : null,
    };

    private string? KeyRefusal(Call call) => call.Key is null ? null : Keys[call.Key] switch
    {
        { IsLive: false } => ErrorCodes.SessionKeyRefused,
        var key => key.Spent + call.Usd > 100 ? ErrorCodes.LimitReached : null,
    };

    private void Charge(Call call, decimal usd)
    {
        if (call.Key is not null)
        {
            Keys[call.Key].Spent += usd - (call.Counted ?? 0);
            Keys[call.Key].Uses += call.Counted is null ? 1 : 0;
            call.Counted = usd;
        }
    }

    private void Release(Call call)
    {
        if (call.Counted is { } usd)
        {
            Keys[call.Key!].Spent -= usd;
            Keys[call.Key!].Uses--;
            call.Usd = usd;
            call.Counted = null;
        }
    }

    private void RevokeIfOver(Call call)
    {
        if (call.Key is not null && Keys[call.Key].Spent > 100)
        {
            Keys[call.Key].IsLive = false;
        }
    }

    private bool Reaches(string counter, int count, TimeSpan within)
    {
        _matches.Add((counter, now() + within));
        if (_matches.Count(match => match.Counter == counter && match.Until > now()) < count)
        {
            return false;
        }

        _matches.RemoveAll(match => match.Counter == counter);
        return true;
    }

    internal sealed class Key
    {
        public bool IsLive { get; set; } = true;

        public decimal Spent { get; set; }

        public long Uses { get; set; }
    }

    internal sealed record Call(string Tool, string User, string? Key)
    {
        public string Id { get; set; } = "";

        public decimal Usd { get; set; }

        public decimal? Counted { get; set; }

        public string? Refusal { get; set; }

        public bool IsHeard { get; set; }
    }
}
