namespace Sealbook.Redaction;

/// <summary>Finds secrets in lines of cells: Markdown tables, CSV, and PostgreSQL's password file.</summary>
internal ref struct TableCells(ReadOnlySpan<char> text, NameRules names)
{
    private const int MaxCells = 32;

    private readonly ReadOnlySpan<char> _text = text;

    // From the last header, when it has a secret column.
    private Secrecy[]? _columns;
    private char _separator;

    public void Find(ref Findings findings)
    {
        FindPasswordFileLines(ref findings);
        if (_text is not ['|', ..] && !_text.Contains('\n'))
        {
            return;
        }

        Span<Range> cells = stackalloc Range[MaxCells];
        for (var start = 0; start < _text.Length; start = _text.EndOfLine(start) + 1)
        {
            ReadLine(start, cells, ref findings);
        }
    }

    private static bool CouldBeHeader(ReadOnlySpan<char> line) =>
        line is [> ' ', .., not (',' or ';')] && line.All(static c => Chars.IsName(c) || c is ',' or ';' or '\t' or '"');

    private void ReadLine(int start, scoped Span<Range> cells, ref Findings findings)
    {
        var line = _text[start.._text.EndOfLine(start)].TrimEnd();
        if (_columns is not null && line.Count(_separator) == _columns.Length - 1)
        {
            line.Split(cells, _separator);
            for (var i = 0; i < _columns.Length; i++)
            {
                Hide(line, cells[i], start, _columns[i], ref findings);
            }

            return;
        }

        _columns = null;
        if (line.TrimStart() is ['|', .., '|'])
        {
            ReadMarkdownRow(line, start, cells[..line.Split(cells, '|')], ref findings);
        }
        else if (CouldBeHeader(line) && line.IndexOfAny(",;\t") is > 0 and var at)
        {
            ReadHeader(line, cells[..line.Split(cells, line[at])], line[at]);
        }
    }

    private void ReadMarkdownRow(ReadOnlySpan<char> line, int start, scoped Span<Range> cells, ref Findings findings)
    {
        var next = _text[Math.Min(_text.EndOfLine(start) + 1, _text.Length)..].TrimStart("| :");
        if (next.StartsWith("--"))
        {
            ReadHeader(line, cells, '|');
            return;
        }

        // Documentation has a type or a description where a list of logins has the password.
        for (var i = 1; i < cells.Length; i++)
        {
            var name = line[cells[i - 1]].Trim();
            if (name.Count(' ') <= 4 && names.Judge(name) >= Secrecy.Token)
            {
                Hide(line, cells[i], start, Secrecy.UnlessWord, ref findings);
            }
        }
    }

    private void ReadHeader(ReadOnlySpan<char> line, scoped Span<Range> cells, char separator)
    {
        var columns = new Secrecy[cells.Length];
        for (var i = 0; i < columns.Length; i++)
        {
            var secrecy = names.Judge(line[cells[i]]);
            var isCertain = separator != '|' && secrecy == Secrecy.Always;
            columns[i] = isCertain || secrecy == Secrecy.None ? secrecy : Secrecy.UnlessWord;
        }

        _columns = Array.Exists(columns, static secrecy => secrecy != Secrecy.None) ? columns : null;
        _separator = separator;
    }

    private static void Hide(ReadOnlySpan<char> line, Range cell, int lineStart, Secrecy secrecy, ref Findings findings)
    {
        var value = line[cell].TrimStart(" `\"");
        var start = lineStart + cell.End.Value - value.Length;
        value = value.TrimEnd(" `\"");
        if (secrecy.Hides(value) && !value.Contains(' ') && !ValueReader.HoldsNoSecret(value))
        {
            findings.Add(start, start + value.Length);
        }
    }

    /// <summary><c>host:port:database:user:password</c>, wherever it stands.</summary>
    private readonly void FindPasswordFileLines(ref Findings findings)
    {
        for (var colon = _text.Find(":", 0); colon >= 0; colon = _text.Find(":", colon + 1))
        {
            var port = _text.At(colon + 1) == '*' ? colon + 2 : _text.Skip(colon + 1, char.IsAsciiDigit);
            if (port - colon - 1 is not (4 or 5) && _text.At(colon + 1) != '*')
            {
                continue;
            }

            var user = FieldEnd(FieldEnd(port));
            var host = _text[_text.SkipBack(colon, static c => Chars.IsName(c) || c is '.' or '*')..colon];
            if (_text.At(user) != ':' || host.IsEmpty || Looks.LikePath(host) || _text.At(colon - host.Length - 1) is ':' or '/')
            {
                continue;
            }

            var end = _text.Skip(user + 1, static c => c > ' ' && c is not ('"' or '\'' or '\\' or ';' or '&' or '|' or '>'));
            if (!ValueReader.HoldsNoSecret(_text[(user + 1)..end]) && _text[(user + 1)..end] is not ['$', ..])
            {
                findings.Add(user + 1, end);
            }

            colon = end - 1;
        }
    }

    /// <summary>The end of the database or user after this colon, or -1.</summary>
    private readonly int FieldEnd(int colon) =>
        _text.At(colon) == ':' && _text.At(colon + 1) is var first && (first is '*' or '$' || char.IsAsciiLetter(first))
            ? _text.Skip(colon + 2, static c => Chars.IsName(c) || c is '.' or '@')
            : -1;
}
