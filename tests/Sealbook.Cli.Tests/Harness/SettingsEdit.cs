using System.Diagnostics;

namespace Sealbook.Cli.Tests;

/// <summary>Edits the settings under a running process, which is asked to call the tool <c>wipe</c>.</summary>
internal static class SettingsEdit
{
    public const string Broken = "[[tools]]\nmatch = \"wipe\"\ndney = false";
    public const string Complaint = "stay as they were.*sealbook.toml, line 3";

    private static readonly TimeSpan Promised = TimeSpan.FromSeconds(2);

    /// <summary>Adds a rule that denies the tool. Only a call's start is timed, so a slow machine cannot fail this.</summary>
    public static async Task AssertTakenUp(Shell shell, Func<Task<bool>> isDenied)
    {
        shell.WriteSettings("[[tools]]\nmatch = \"wipe\"\ndeny = true");
        var sinceEdit = Stopwatch.StartNew();
        for (var started = TimeSpan.Zero; !await isDenied(); started = sinceEdit.Elapsed)
        {
            Assert.True(started < Promised, $"a call that began {started} after the edit was allowed");
            await Task.Delay(100);
        }
    }

    public static void AssertEachDecisionNamesItsSettings(Shell shell)
    {
        var records = shell.Records;
        var versions = records.FindAll(record => record.At("type") is "log.created" or "log.settings");
        var denied = records.Where(record => record.At("result") == "denied").Select(record => record.At("id")).ToHashSet();
        Assert.Equal(2, versions.Count);
        Assert.All(records.Where(record => record.At("result") == "pending"), intent =>
        {
            var version = denied.Contains(intent.At("id")) ? versions[1] : versions[0];
            Assert.Equal(version.At("body.params.settingsHash")![..12], intent.At("settings"));
        });
    }
}
