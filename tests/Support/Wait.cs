using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Sealbook.Testing;

internal static class Wait
{
    /// <summary>Far longer than anything takes, so that only a hang reaches it.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(90);

    public static async Task Until(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string what = "")
    {
        for (var started = Stopwatch.GetTimestamp(); !condition(); await Task.Delay(10))
        {
            Assert.True(Stopwatch.GetElapsedTime(started) < Patience, $"Gave up waiting for {what}");
        }
    }
}
