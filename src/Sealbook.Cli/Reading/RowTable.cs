using Sealbook.Cli.Terminal;
using Sealbook.Json;
using Sealbook.Query;

namespace Sealbook.Cli.Reading;

/// <summary>Rows as a table that fits a width, one line each.</summary>
internal sealed class RowTable
{
    // Ten characters of time, and thirty random bits that tell apart the ids of one millisecond.
    private const int ShortId = 16;
    private const int WholeId = 26;
    private const int WidestCell = 100;
    private const int TerseBelow = 40;
    private const string LongTime = "yyyy-MM-dd HH:mm:ss";
    private const string ShortTime = "MM-dd HH:mm";
    private const string OtherYear = "yyyy-MM-dd ";

    private readonly Column _id = new("ID", row => row.Id ?? $"{row.Seq}");
    private readonly Column _time = new("TIME", row => "");
    private readonly Column _what = new("WHAT", RowText.What);
    private readonly Column _who = new("WHO", RowText.Who);
    private readonly Column _tier = new("TIER", RowText.Tier);
    private readonly Column _result = new("RESULT", row => row.Find("result") ?? "");
    private readonly Column _transaction = new("TX", row => row.Find("txHash") ?? "");
    private readonly Column[] _columns;
    private string _gap = "  ";

    /// <param name="rows">The rows that decide the widths.</param>
    /// <param name="width">Null for as wide as the rows need.</param>
    /// <param name="expectsMore">Leaves room for rows that have not been written yet.</param>
    public RowTable(IReadOnlyList<AuditRow> rows, int? width, bool expectsMore = false)
    {
        _columns = [_id, _time, _what, _who, _tier, _result, _transaction];
        foreach (var column in _columns)
        {
            var widths = rows.Select(row => Screen.WidthOf(TerminalText.Escape(column.Text(row))));
            column.Width = Math.Clamp(widths.DefaultIfEmpty().Max(), column.Title.Length, WidestCell);
        }

        _id.Width = WholeId;
        _time.Width = LongTime.Length;
        if (expectsMore)
        {
            _what.Width = WidestCell;
            _who.Width = Math.Max(_who.Width, 16);
            _result.Width = "emergency-stopped".Length;
            _transaction.Width = Math.Max(_transaction.Width, 11);
        }

        if (width is { } limit && TotalWidth > limit)
        {
            if (!expectsMore)
            {
                HideEmptyColumns(rows);
            }

            ShrinkTo(limit, IdWidthFor(rows));
        }
    }

    private bool IsTerse => _what.Width < Math.Min(_what.Wanted, TerseBelow);

    private int TotalWidth => _columns.Where(column => column.Width > 0).Sum(column => column.Width + _gap.Length) - _gap.Length;

    public string HeaderLine(bool paint) => Line(column => (Screen.Fit(column.Title, column.Width), Colour.Dim), paint);

    public string LineOf(AuditRow row, bool paint) =>
        Line(column => (CellOf(column, row), column == _result ? RowText.ColourOf(row.Find("result")) : Colour.Plain), paint);

    private static int IdWidthFor(IReadOnlyList<AuditRow> rows) =>
        rows.Select(row => row.Id ?? "").Distinct().CountBy(id => id[..Math.Min(id.Length, ShortId)]).Any(same => same.Value > 1)
            ? WholeId
            : ShortId;

    private string CellOf(Column column, AuditRow row)
    {
        if (column == _time)
        {
            return RowText.Local(row.Time, TimeFormatOf(row));
        }

        // An id has no ellipsis, so that it can be pasted into `show`.
        if (column == _id)
        {
            var id = TerminalText.Escape(column.Text(row));
            return id[..Math.Min(id.Length, column.Width)];
        }

        return Screen.Fit(column == _what && IsTerse ? RowText.Terse(row) : column.Text(row), column.Width);
    }

    private string TimeFormatOf(AuditRow row)
    {
        if (_time.Width == LongTime.Length)
        {
            return LongTime;
        }

        return row.Time.ToLocalTime().Year == DateTime.Now.Year ? ShortTime : OtherYear;
    }

    private void HideEmptyColumns(IReadOnlyList<AuditRow> rows)
    {
        foreach (var column in _columns.Where(column => column != _time && rows.All(row => column.Text(row).Length == 0)))
        {
            column.Width = 0;
        }
    }

    /// <summary>Gives up the least useful characters first, and whole columns last.</summary>
    private void ShrinkTo(int limit, int idWidth)
    {
        Narrow(_transaction, 11);
        Narrow(_who, 24);
        Narrow(_what, 56);
        Set(_id, idWidth);
        Narrow(_what, 40);
        Set(_time, ShortTime.Length);
        Narrow(_who, 14);
        Narrow(_what, 28);
        _gap = TotalWidth > limit ? " " : _gap;
        Narrow(_result, 9);
        Narrow(_transaction, 7);
        Narrow(_who, 9);
        Narrow(_what, 16);
        Array.ForEach([_transaction, _tier, _who, _time], column => Set(column, 0));
        Narrow(_what, 4);
        Array.ForEach([_result, _what], column => Set(column, 0));
        _what.Width += _what.Width == 0 ? 0 : Math.Clamp(limit - TotalWidth, 0, _what.Wanted - _what.Width);

        void Narrow(Column column, int least) =>
            column.Width = Math.Clamp(column.Width - (TotalWidth - limit), Math.Min(least, column.Width), column.Width);

        void Set(Column column, int to) => column.Width = TotalWidth > limit ? Math.Min(to, column.Width) : column.Width;
    }

    private string Line(Func<Column, (string Text, Colour Colour)> cellOf, bool paint) => string.Join(
        _gap,
        _columns.Where(column => column.Width > 0).Select(column =>
        {
            var (text, colour) = cellOf(column);
            return (paint ? Style.Paint(text, colour) : text) + Screen.Padding(text, column.Width);
        })).TrimEnd(' ') + "\n";

    private sealed class Column(string title, Func<AuditRow, string> text)
    {
        public string Title => title;

        public Func<AuditRow, string> Text => text;

        /// <summary>Zero hides it.</summary>
        public int Width
        {
            get;
            set
            {
                field = value;
                Wanted = Math.Max(value, Wanted);
            }
        }

        /// <summary>The widest that it has been.</summary>
        public int Wanted { get; private set; }
    }
}
