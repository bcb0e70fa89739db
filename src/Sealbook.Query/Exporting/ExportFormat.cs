namespace Sealbook.Query.Exporting;

/// <summary>The formats of an export.</summary>
public enum ExportFormat
{
    /// <summary>One row a line.</summary>
    Jsonl,

    /// <summary>One object, <c>{"meta":{…},"records":[…]}</c>.</summary>
    Json,

    /// <summary>RFC 4180, for spreadsheets. No cell can become a formula.</summary>
    Csv,

    /// <summary>One OCSF API Activity event a line.</summary>
    Ocsf,

    /// <summary>The rows' own lines with their proofs and a checkpoint, which anyone can check offline.</summary>
    Bundle,
}
