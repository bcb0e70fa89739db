using Sealbook.Events;
using Sealbook.Import.Ledger;
using Sealbook.Import.Reading;
using Sealbook.Json;

namespace Sealbook.Import;

/// <summary>What an import found, and what it added.</summary>
public sealed class ImportReport
{
    private readonly CheckedSources _sources;
    private readonly RowCounts _counts;

    internal ImportReport(CheckedSources sources, RowCounts counts)
    {
        _sources = sources;
        _counts = counts;
        Files = [.. sources.Files.Select(file => new ImportedFile(file))];
        Alterations = [.. sources.Alterations.Select(notice => notice.ToString())];
        Warnings = [.. sources.Warnings.Select(notice => notice.ToString())];
    }

    /// <summary>The worst verdict of any file.</summary>
    public SourceVerdict Verdict => _sources.Verdict;

    /// <summary>How many rows are new.</summary>
    public long Added => _counts.Added;

    /// <summary>How many operations that were imported as pending have now got their outcome.</summary>
    public long Completed => _counts.Completed;

    /// <summary>How many rows the log had already.</summary>
    public long AlreadyImported => _counts.AlreadyImported;

    /// <summary>The files that were read.</summary>
    public IReadOnlyList<ImportedFile> Files { get; }

    /// <summary>The paths of the files that are empty, or that lie in a folder and are not logs.</summary>
    public IReadOnlyList<string> PassedOver => _sources.PassedOver;

    /// <summary>What was checked and holds.</summary>
    public IReadOnlyList<string> Covered => _sources.Covered;

    /// <summary>What the integrity data does not vouch for.</summary>
    public IReadOnlyList<string> NotCovered => _sources.NotCovered;

    /// <summary>The first thing that is wrong in each altered file, with its line.</summary>
    public IReadOnlyList<string> Alterations { get; }

    /// <summary>Torn and unreadable lines, and anything else that was left out.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The report as one line of JSON.</summary>
    public string ToJson() =>
        Payload.Of(json => WriteMembers(json, file => file.Path).Add("passedOver", PassedOver)).ToString();

    internal JsonBuffer WriteMembers(JsonBuffer json, Func<SourceFile, string> nameOf)
    {
        json.Add("sources", string.Join(", ", Files.Select(file => file.Source).Distinct()))
            .Add("verdict", Verdict.Word()).Add("forced", _sources.IsForced)
            .Add("added", Added).Add("completed", Completed).Add("alreadyImported", AlreadyImported)
            .Name("files"u8).StartArray();
        foreach (var file in _sources.Files)
        {
            json.StartObject().Add("name", nameOf(file)).Add("runtime", file.Runtime.Name).Add("records", file.Records)
                .Add("sha256", file.Sha256).Add("verdict", file.Verdict.Word());
            if (file.Export is not null)
            {
                json.Name("export"u8).Raw(file.Export.Utf8Json);
            }

            json.EndObject();
        }

        return json.EndArray().Add("covered", Covered).Add("notCovered", NotCovered)
            .Add("alterations", _sources.Alterations.Select(notice => notice.Under(nameOf(notice.File))))
            .Add("warnings", _sources.Warnings.Select(notice => notice.Under(nameOf(notice.File))));
    }
}
