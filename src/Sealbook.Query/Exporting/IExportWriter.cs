using Sealbook.Json;
using Sealbook.Query.Rows;

namespace Sealbook.Query.Exporting;

/// <summary>Writes the pages of an export in one format. The buffer may have been emptied between two calls.</summary>
internal interface IExportWriter
{
    /// <param name="page">Known in advance only for a format that needs it.</param>
    /// <param name="output">The buffer.</param>
    void Begin(ExportPage? page, JsonBuffer output)
    {
    }

    void Write(StoredRow row, JsonBuffer output);

    void End(JsonBuffer output)
    {
    }
}

/// <summary>One line for each row.</summary>
internal sealed class LineWriter(Action<AuditRow, JsonBuffer> writeLine) : IExportWriter
{
    public void Write(StoredRow row, JsonBuffer output)
    {
        writeLine(row.ToRow(), output);
        output.NewLine();
    }
}

/// <summary>One object, with each row on a line of its own.</summary>
internal sealed class JsonWriter : IExportWriter
{
    private bool _isFirst;

    public void Begin(ExportPage? page, JsonBuffer output)
    {
        page!.WriteTo(output.StartObject().Name("meta"u8)).Name("records"u8).StartArray();
        _isFirst = true;
    }

    public void Write(StoredRow row, JsonBuffer output)
    {
        output.Raw(_isFirst ? "\n"u8 : ",\n"u8).Raw(TerminalText.Escape(row.ToRow().Utf8Json));
        _isFirst = false;
    }

    public void End(JsonBuffer output) => output.Raw("]}\n"u8);
}
