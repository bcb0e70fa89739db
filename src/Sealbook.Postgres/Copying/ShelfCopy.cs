using Sealbook.Settings;
using Sealbook.Writing;

namespace Sealbook.Postgres.Copying;

internal enum CopyMode
{
    Move,
    Backup,
    Restore,
}

/// <summary>Moves one log, or backs up or restores one or all of them, and keeps account of what that leaves out.</summary>
internal sealed class ShelfCopy(Shelf from, Shelf to, CopyMode mode, KeyBackup? keys, IProgress<double>? progress)
{
    public List<CopyResult> Copied { get; } = [];

    /// <summary>One log's failure does not keep the others from being copied.</summary>
    public List<AuditException> Failures { get; } = [];

    public List<string> LeftOut { get; } = [];

    /// <summary>Everything, or in a move the default log.</summary>
    public void Run()
    {
        if (mode == CopyMode.Move)
        {
            NoteLogsNotMoved();
            Run(LogNames.Default, LogNames.Default);
            return;
        }

        RequireApart(LogNames.Default, LogNames.Default);

        // The security log names the others, so they are listed after its copy: the backup then lacks none that it names.
        string[] first = [LogNames.Default, LogNames.Security];
        first.Where(from.Has).ToList().ForEach(CopyAmongOthers);
        from.Names().Except(first).ToList().ForEach(CopyAmongOthers);
        if (Copied.Count + Failures.Count == 0)
        {
            using var site = from.Open(LogNames.Default, onlyReads: true);
            throw site.NoLog();
        }

        Finish(LogNames.Default, LogNames.Default);
        if (mode == CopyMode.Restore && keys is not null && Failures.Count == 0)
        {
            var missing = keys.PlacesOfLogsOtherThan(Copied.ConvertAll(copy => copy.Report.Origin!));
            LeftOut.AddRange(missing.Select(place => $"a log that was at {place}: --keys has its key, but the backup lacks it"));
        }
    }

    /// <summary>One log, which may get another name.</summary>
    public void Run(string name, string newName)
    {
        RequireApart(name, newName);
        Copy(name, newName);
        Finish(name, newName);
    }

    private void RequireApart(string name, string newName)
    {
        using var source = from.Open(name, onlyReads: true);
        using var target = to.Open(LogNames.Checked(newName), onlyReads: false);
        LogCopy.RequireApart(source, target);
        foreach (var shelf in new[] { from, to })
        {
            using var site = shelf.Open(LogNames.Default, onlyReads: true);
            keys?.RequireApartFrom(site);
        }
    }

    private void CopyAmongOthers(string name)
    {
        try
        {
            if (!LogNames.IsSetAside(name))
            {
                Copy(name, name);
            }
            else if (name.Contains("/broken-", StringComparison.Ordinal))
            {
                CopyRemains(name);
            }
        }
        catch (AuditException error)
        {
            Failures.Add(error);
        }
    }

    private void Copy(string name, string newName)
    {
        using var source = from.Open(name, onlyReads: true);
        using var target = to.Open(newName, onlyReads: false);
        var copy = new LogCopy(source, target, progress);
        if (mode == CopyMode.Restore)
        {
            WithKeys(saved => saved.Restore(source, target));
            Copied.Add(copy.Restore());
            return;
        }

        var result = copy.Run(move: mode == CopyMode.Move);
        WithKeys(saved => saved.Save(source, result));
        Copied.Add(result);
    }

    // What a repair set aside is the only record of the time before it. It is never written again, so it needs no key.
    private void CopyRemains(string name)
    {
        using var source = from.Open(name, onlyReads: true);
        using var target = to.Open(name, onlyReads: false);
        try
        {
            Copied.Add(new LogCopy(source, target, progress).Run(move: false));
        }
        catch (AuditException error) when (error.Code == ErrorCodes.LogDamaged)
        {
            LeftOut.Add($"what a repair set aside, which other tools must save: {error.Message}");
        }
    }

    private void Finish(string name, string newName)
    {
        using var source = from.Open(name, onlyReads: true);
        using var target = to.Open(newName, onlyReads: false);
        if (mode == CopyMode.Backup)
        {
            WithKeys(saved => saved.SaveSettings(source));
            NoteIf(keys is null, "the keys and the settings. A restore needs the keys, which --keys DIR saves");
            LeftOut.Add("files that the settings name, the search index, undelivered notifications, and a witness's own key");
        }
        else if (mode == CopyMode.Restore && Copied.Count > 0)
        {
            WithKeys(saved => NoteIf(
                !saved.RestoreSettings(target), $"the settings in {saved.Folder}, because {target.SettingsFile} exists"));
            NoteIf(keys is null && target.SettingsFile is null, "the settings, with their guard rules: this machine has none");
            LeftOut.Add("whatever came after the backup: repeat later stops and revocations, and end the log's former servers");
        }
    }

    private void NoteLogsNotMoved()
    {
        var others = from.Names().FindAll(name => name != LogNames.Default && !LogNames.IsSetAside(name));
        NoteIf(others.Count > 0, $"the other logs, each of which is moved with --log NAME: {string.Join(", ", others)}");
    }

    private void NoteIf(bool isLeftOut, string what)
    {
        if (isLeftOut)
        {
            LeftOut.Add(what);
        }
    }

    private void WithKeys(Action<KeyBackup> step)
    {
        if (keys is not null)
        {
            LogWriter.FailClosed(() =>
            {
                step(keys);
                return true;
            });
        }
    }
}
