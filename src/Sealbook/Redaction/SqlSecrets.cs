namespace Sealbook.Redaction;

/// <summary>Finds the secrets of SQL statements that have no secret name right before them.</summary>
internal ref struct SqlSecrets(ReadOnlySpan<char> text, NameRules names)
{
    private const int LongestClause = 1024;

    private readonly ReadOnlySpan<char> _text = text;
    private Findings _found;

    private enum Clause
    {
        Identified,
        Values,
        Password,
        Pragma,
        Setting,
    }

    public static void Find(ReadOnlySpan<char> text, NameRules names, ref Findings findings)
    {
        if (!text.Contains(' '))
        {
            return;
        }

        var sql = new SqlSecrets(text, names);
        sql.FindAll();
        findings.Add(sql._found);
    }

    // A search that ignores case is many times slower. Without their first letters, two spellings cover three.
    private void FindAll()
    {
        FindAfter(Clause.Identified, "dentified ", "DENTIFIED ");
        if (!_text.ContainsAny('\'', '"', '$'))
        {
            return;
        }

        FindAfter(Clause.Values, "alues", "ALUES");
        FindAfter(Clause.Password, "assword ", "ASSWORD ");
        FindAfter(Clause.Pragma, "ragma ", "RAGMA ");
        FindAfter(Clause.Setting, "et value", "ET value");
    }

    private void FindAfter(Clause clause, params ReadOnlySpan<string> spellings)
    {
        foreach (var keyword in spellings)
        {
            for (var at = _text.Find(keyword, 0); at >= 0; at = _text.Find(keyword, at))
            {
                at += keyword.Length;
                at = Math.Max(at, Read(clause, at));
            }
        }
    }

    /// <summary>Returns the place from which to search on.</summary>
    private int Read(Clause clause, int at) => clause switch
    {
        Clause.Identified => Identified(at),
        Clause.Values => Rows(at),
        Clause.Password => PasswordClause(at),
        Clause.Setting => Setting(at),
        _ => (Takes("key", ref at) || Takes("rekey", ref at)) && Takes("=", ref at) ? Hide(at) : at,
    };

    /// <summary>Steps over a keyword or sign and the space around it, if that comes next.</summary>
    private readonly bool Takes(string keyword, ref int at)
    {
        var start = _text.Skip(at, char.IsWhiteSpace);
        var end = start + keyword.Length;
        if (!_text.Window(start, keyword.Length).Is(keyword) || (char.IsLetter(keyword[0]) && Chars.IsName(_text.At(end))))
        {
            return false;
        }

        at = _text.Skip(end, char.IsWhiteSpace);
        return true;
    }

    /// <summary><c>IDENTIFIED [WITH plugin] BY password [REPLACE old]</c></summary>
    private int Identified(int at)
    {
        var isCapitals = _text[at - 2] == 'D';
        if (Takes("with", ref at) || Takes("via", ref at))
        {
            at = _text.Skip(at, static c => Chars.IsName(c) || Chars.IsQuote(c));
        }

        if (!Takes("by", ref at) && !Takes("using", ref at) && !(isCapitals && Takes("as", ref at)))
        {
            return at;
        }

        var statement = _text[Math.Max(0, at - 160)..at];
        var isStatement = statement.Has("create ") || statement.Has("alter ") || statement.Has("grant ") || statement.Has("set ");
        if (!isCapitals && !isStatement)
        {
            return at;
        }

        Takes("password", ref at);
        Takes("values", ref at);
        at = HidePassword(at, isCapitals);
        return Takes("replace", ref at) ? HidePassword(at, isCapitals) : at;
    }

    /// <summary>Oracle needs no quotes. In lower case, "identified by" is English as well.</summary>
    private int HidePassword(int at, bool isCapitals)
    {
        if (Literals.StartsAt(_text, at))
        {
            return Hide(at);
        }

        var end = _text.Skip(at, static c => c > ' ' && c is not (';' or '"' or '\'' or '\\' or '(' or '&' or '|' or '`'));
        var word = _text[at..end];
        var isPassword = isCapitals || _text.At(end) == ';' || Looks.LikePassword(word);
        if (isPassword && !word.Is("random") && !ValueReader.HoldsNoSecret(word) && word is not ([] or ['$' or ':' or '?', ..]))
        {
            _found.Add(at, end);
        }

        return end;
    }

    /// <summary><c>SET PASSWORD FOR user = '...'</c>, <c>PASSWORD FROM '...' TO '...'</c>, <c>PASSWORD $$...$$</c></summary>
    private int PasswordClause(int at)
    {
        if (_text[at..].StartsWith("$$") && _text.Window(at + 2, LongestClause).IndexOf("$$") is > 0 and var length)
        {
            _found.Add(at + 2, at + 2 + length);
            return at + 2 + length;
        }

        if (Literals.QuoteAt(_text, at) > at)
        {
            return Hide(at);
        }

        var followsSet = _text[..at].Ends("set password ");
        if (followsSet && Takes("for", ref at))
        {
            at = _text.Skip(at, static c => c is > ' ' and not '=');
            return Takes("=", ref at) ? Hide(at) : at;
        }

        if (followsSet && Takes("from", ref at))
        {
            at = Hide(at);
            return Takes("to", ref at) ? Hide(at) : at;
        }

        return at;
    }

    /// <summary><c>SET value = '...' WHERE name = 'api_key'</c></summary>
    private int Setting(int at)
    {
        if (!Takes("=", ref at))
        {
            return at;
        }

        var value = at;
        at = Literals.After(_text, at);
        if (at == value || !Takes("where", ref at))
        {
            return at;
        }

        at = _text.Skip(at, static c => Chars.IsName(c) || c == '`');
        if (Takes("=", ref at) && IsSecretName(Literals.Read(_text, at)))
        {
            Hide(value);
        }

        return at;
    }

    /// <summary><c>(name, password) VALUES ('ana', '...'), (...)</c></summary>
    private int Rows(int at)
    {
        var keyword = at - "values".Length;
        if (keyword < 0 || _text.At(_text.Skip(at, char.IsWhiteSpace)) != '(' || _text.At(keyword - 1) is not (<= ' ' or ')'))
        {
            return at;
        }

        var columns = Columns(_text[Math.Max(0, keyword - LongestClause)..keyword].TrimEnd());
        while (Takes("(", ref at))
        {
            at = Row(at, columns);
            if (!Takes(",", ref at))
            {
                break;
            }
        }

        return at;
    }

    private readonly List<Secrecy> Columns(ReadOnlySpan<char> before)
    {
        List<Secrecy> columns = [];
        if (before is [.. var rest, ')'] && rest.LastIndexOfAny('(', ')') is >= 0 and var open)
        {
            var list = rest[(open + 1)..];
            foreach (var column in list.Split(','))
            {
                columns.Add(names.Judge(list[column].Trim()));
            }
        }

        return columns;
    }

    private int Row(int at, List<Secrecy> columns)
    {
        var column = 0;
        var depth = 0;
        var followsSecretName = false;
        var secrecy = columns.ElementAtOrDefault(0);
        while (at < _text.Length && depth >= 0 && _text[at] != ';')
        {
            if (Literals.Read(_text, at) is { End: > 0 } literal)
            {
                // Only the first: in crypt('...', gen_salt('bf')) the second is no secret.
                at = secrecy.Hides(_text[literal.Start..literal.End]) ? Hide(at) : Literals.After(_text, at);
                followsSecretName = secrecy == Secrecy.None && IsSecretName(literal);
                secrecy = Secrecy.None;
                continue;
            }

            if (ValueReader.QuoteLength(_text, at) > 0)
            {
                return at;
            }

            depth += _text[at] switch { '(' => 1, ')' => -1, _ => 0 };
            if (_text[at] == ',' && depth == 0)
            {
                column++;
                secrecy = followsSecretName ? Secrecy.UnlessWord : columns.ElementAtOrDefault(column);
                followsSecretName = false;
            }

            at = _text[at] == '\\' ? _text.Skip(at, '\\') : at + 1;
        }

        return at;
    }

    private readonly bool IsSecretName(Finding literal)
    {
        var name = _text[literal.Start..literal.End];
        return !name.Contains(' ') && !Vocabulary.IsVague(name) && names.Judge(name) == Secrecy.Always;
    }

    /// <summary>Hides the literal that starts here, if one does, and returns the place after it.</summary>
    private int Hide(int at)
    {
        var literal = Literals.Read(_text, at);
        if (!ValueReader.HoldsNoSecret(_text[literal.Start..literal.End]))
        {
            _found.Add(literal.Start, literal.End);
        }

        return Literals.After(_text, at);
    }
}
