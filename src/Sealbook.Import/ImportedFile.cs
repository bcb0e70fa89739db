using Sealbook.Import.Reading;

namespace Sealbook.Import;

/// <summary>What a source's own integrity data says about it. Later values are worse.</summary>
public enum SourceVerdict
{
    /// <summary>All of its integrity data was checked, and holds. The report says what that data does not cover.</summary>
    Intact,

    /// <summary>Nothing is wrong with it, but some or all of it has no integrity data, or could not be checked.</summary>
    Unverifiable,

    /// <summary>A hash, a link or a signature is wrong.</summary>
    Altered,
}

/// <summary>One file that an import read.</summary>
public sealed class ImportedFile
{
    internal ImportedFile(SourceFile file)
    {
        Path = file.Path;
        Source = file.Runtime.Name;
        Records = file.Records;
        Sha256 = file.Sha256;
        Verdict = file.Verdict;
    }

    /// <summary>Where it is.</summary>
    public string Path { get; }

    /// <summary>The runtime that wrote it.</summary>
    public string Source { get; }

    /// <summary>How many lines or elements it holds.</summary>
    public long Records { get; }

    /// <summary>The SHA-256 of the file as it was read, in hex.</summary>
    public string Sha256 { get; }

    /// <summary>The verdict on this file.</summary>
    public SourceVerdict Verdict { get; }
}
