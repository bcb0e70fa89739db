using System.Globalization;

namespace Sealbook.Platform;

/// <summary>A <see cref="TimeProvider"/> that also stands in for the machine's uptime.</summary>
internal interface IUptimeSource
{
    Uptime? Uptime { get; }
}

/// <summary>How long the machine has been up, sleep included. Setting the clock does not change it.</summary>
/// <param name="Boot">Two values can be compared only if this is the same.</param>
/// <param name="Seconds">The time since that boot.</param>
internal sealed record Uptime(string Boot, long Seconds)
{
    /// <summary>Null where the system does not tell, and for a host's own clock, which may keep another pace.</summary>
    public static Uptime? Beside(TimeProvider clock)
    {
        if (clock is IUptimeSource source)
        {
            return source.Uptime;
        }

        return clock == TimeProvider.System && OperatingSystem.IsLinux() ? ReadProc() : null;
    }

    // Not clock_gettime: the tools that shift a process's clock shift that one along with it.
    private static Uptime? ReadProc()
    {
        try
        {
            var boot = File.ReadAllText("/proc/sys/kernel/random/boot_id").Trim();
            var seconds = File.ReadAllText("/proc/uptime").Split('.')[0];
            var isNumber = long.TryParse(seconds, CultureInfo.InvariantCulture, out var count);
            return isNumber && boot.Length > 0 ? new(boot, count) : null;
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            // Retention then has less evidence, and waits longer.
            return null;
        }
    }
}
