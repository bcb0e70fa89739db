namespace Sealbook.Guard.State;

/// <summary>What a key has spent on one UTC day.</summary>
internal sealed record DaySpent(DateTimeOffset Day, decimal Usd);

/// <summary>
/// Which day a key's budget is for. It follows the clock forwards. It follows it back only from what looks like a wrong
/// clock, and then takes its spending along, so that setting the clock back gains nothing.
/// </summary>
/// <param name="Today">The day in force.</param>
/// <param name="Left">The day that the clock last jumped away from, in case it comes back.</param>
internal readonly record struct DailyBudget(DaySpent Today, DaySpent? Left)
{
    private static readonly TimeSpan OneDay = TimeSpan.FromDays(1);
    private static readonly TimeSpan FarAhead = TimeSpan.FromDays(31);

    public static DateTimeOffset DayOf(DateTimeOffset time) => new(time.UtcDateTime.Date, TimeSpan.Zero);

    public DailyBudget On(DateTimeOffset time)
    {
        var day = DayOf(time);
        if (day == Today.Day)
        {
            return this;
        }

        return day > Today.Day ? Forward(day) : Back(day);
    }

    private DailyBudget Forward(DateTimeOffset day)
    {
        var isNextDay = day - Today.Day == OneDay;
        var left = isNextDay ? Left : Today;
        if (day != Left?.Day)
        {
            return new(new DaySpent(day, 0), left);
        }

        // A clock that was set back has returned, with whatever was spent meanwhile.
        return new(new DaySpent(day, isNextDay ? Left.Usd : Math.Max(Left.Usd, Today.Usd)), left);
    }

    private DailyBudget Back(DateTimeOffset day)
    {
        var wasFarAhead = Today.Day - day > FarAhead;
        var undoesJump = Left?.Day <= day && Today.Day - day > OneDay;
        if (!wasFarAhead && !undoesJump)
        {
            return this;
        }

        if (day == Left?.Day)
        {
            return new(new DaySpent(day, Left.Usd + Today.Usd), Today);
        }

        // What was spent far ahead was really spent on the day that the clock left, and that day is over.
        return new(new DaySpent(day, wasFarAhead && undoesJump ? 0 : Today.Usd), Today);
    }
}
