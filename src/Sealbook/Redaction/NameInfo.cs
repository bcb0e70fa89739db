namespace Sealbook.Redaction;

/// <summary>What a name says about the value under it.</summary>
/// <param name="Secrecy">Which values are hidden.</param>
/// <param name="KeepsHex"><c>0x</c> with 64 hex digits is a hash here, not a key.</param>
/// <param name="IsLong">A command or a path, which is cut later than other text.</param>
/// <param name="IsLabel">A fact about something, such as its name or id.</param>
/// <param name="IsHeaders">An array here may alternate names and values.</param>
internal readonly record struct NameInfo(Secrecy Secrecy, bool KeepsHex, bool IsLong, bool IsLabel, bool IsHeaders)
{
    /// <summary>The value is an argument that names something (<c>--secret=db</c>), so only its shape can hide it.</summary>
    public bool IsEvidence { get; init; }

    public SiblingRules.Dependence Dependence { get; init; }

    public NameInfo Stricter(NameInfo other) => new(
        Secrecy.OrStricter(other.Secrecy),
        KeepsHex && other.KeepsHex,
        IsLong && other.IsLong,
        IsLabel && other.IsLabel,
        IsHeaders || other.IsHeaders);
}
