namespace Sealbook.Redaction;

/// <summary>
/// Splits any text into simple commands. This is all the shell grammar that redaction has, and it never fails: the text may
/// be prose, source code or a cut command. Quotes, substitutions and here-documents often hold commands themselves, so each
/// is read again afterwards. The depth is bounded, which keeps the time linear.
/// </summary>
internal ref struct ShellReader(ReadOnlySpan<char> whole)
{
    private const int MaxDepth = 6;
    private const int MaxUnclosedDocuments = 8;

    private readonly ReadOnlySpan<char> _whole = whole;
    private readonly Queue<Region> _nested = new();
    private ReadOnlySpan<char> _text = whole;
    private int _at;
    private int _depth;
    private int _unclosedDocuments;

    // Where the line ends that has here-documents, and where the last of them ends.
    private int _documentLineEnd = -1;
    private int _documentsEnd;

    private List<ShellWord>? _piped;
    private List<ShellWord>? _groupOutput;

    // The words are items of a list in source code or JSON: ["mysql", "-p..."].
    private bool _inList;

    public ShellCommand? Next()
    {
        while (_at < _text.Length || EnterNested())
        {
            var command = ReadCommand();
            ReadOperator(command);
            if (command.Words.Count > 0)
            {
                return command;
            }
        }

        return null;
    }

    private bool EnterNested()
    {
        if (!_nested.TryDequeue(out var region))
        {
            return false;
        }

        _text = _whole[..region.End];
        _at = region.Start;
        _depth = region.Depth;
        _piped = region.Input;
        _groupOutput = null;
        _documentLineEnd = -1;
        return true;
    }

    private readonly void ReadLater(int start, int end, List<ShellWord>? input)
    {
        if (_depth < MaxDepth && _text[start..end].ContainsAny(' ', '\t', ','))
        {
            _nested.Enqueue(new Region(start, end, _depth + 1, input));
        }
    }

    private ShellCommand ReadCommand()
    {
        var command = new ShellCommand([], _piped ?? []);
        _inList = false;
        for (SkipGap(); !AtOperator(); SkipGap())
        {
            if (AtRedirection())
            {
                ReadRedirection(command);
            }
            else
            {
                command.Words.Add(ReadWord(command));
            }
        }

        return command;
    }

    private void SkipGap()
    {
        while (_at < _text.Length)
        {
            var c = _text[_at];
            if (_inList && c == ']' && _text.At(_at + 1) == ',')
            {
                // What follows a list of arguments are the options of the call that runs them.
                _at = _text.Skip(_at, static c => c is not (')' or '\n' or '"' or '\''));
            }
            else if (c is '\\' or '`' or '^' && _text[(_at + 1)..] is ['\n', ..] or ['\r', '\n', ..])
            {
                _at = _text.Find("\n", _at) + 1;
            }
            else if (StartsListItem(_at))
            {
                _inList = true;
                _at = _text.Skip(_at + 1, char.IsWhiteSpace);
            }
            else if ((c != '\n' && char.IsWhiteSpace(c)) || (_inList && c is ']' or ':' or ','))
            {
                _at++;
            }
            else
            {
                return;
            }
        }
    }

    private readonly bool StartsListItem(int at)
    {
        if (_text[at] is not ('[' or '(' or '{' or ','))
        {
            return false;
        }

        // With a space after it, a bracket is the shell's own.
        var item = at + 1;
        if (_text[at] == ',' || _text.At(item) is '\n' or '\r')
        {
            item = _text.Skip(item, char.IsWhiteSpace);
        }

        return ValueReader.QuoteLength(_text, item) > 0 || _text[at..].StartsWith("([");
    }

    private readonly bool AtOperator() => _at >= _text.Length || _text[_at] switch
    {
        '\n' or ';' or '|' or '(' or ')' => true,
        '&' => _text.At(_at + 1) != '>',
        '{' or '}' or '#' => _text.At(_at + 1) is <= ' ' or '|',
        '\\' => _text.At(_at + 1) == 'n',
        _ => false,
    };

    private void ReadOperator(ShellCommand command)
    {
        _piped = null;
        var sign = _text.At(_at);
        if (sign == '|' && _text.At(_at + 1) != '|')
        {
            _piped = command.Output(_text);
            _at = _text.Skip(_at + 1, static c => c is ' ' or '\t' or '\r' or '&');
            if (_text.At(_at) == '\n')
            {
                PassLineEnd();
            }

            return;
        }

        _groupOutput?.AddRange(command.Output(_text));
        switch (sign)
        {
            case '\n':
                PassLineEnd();
                return;
            case '(' or '{':
                _groupOutput = [];
                break;
            case ')' or '}':
                _piped = _groupOutput;
                _groupOutput = null;
                break;
        }

        _at += sign is '\\' or '|' ? 2 : 1;
    }

    private void PassLineEnd() => _at = _at == _documentLineEnd ? _documentsEnd : _at + 1;

    private readonly bool AtRedirection()
    {
        var sign = _text[_at] is '&' or '1' or '2' ? _at + 1 : _at;
        return _text.At(sign) is '<' or '>' && _text.At(sign + 1) != '(';
    }

    private void ReadRedirection(ShellCommand command)
    {
        var start = _at;
        _at = _text.Skip(_at + 1, static c => c is '<' or '>' or '&');
        var sign = _text[start.._at];
        _at = _text.Skip(sign is "<<" ? _text.Skip(_at, '-') : _at, Chars.IsBlank);
        if (AtOperator())
        {
            return;
        }

        var word = ReadWord(command);
        if (sign is "<<<" || (sign is "<" && word.In(_text).StartsWith("<(")))
        {
            command.Input.Add(word);
        }
        else if (sign is "<<")
        {
            ReadDocument(command, word);
        }
        else if (sign is ">" && EndsPromptOrTag(command, start))
        {
            command.Words.Clear();
            command.Words.Add(word);
        }
        else if (sign is ">" or ">>")
        {
            command.OutputFile = word;
        }
    }

    /// <summary>In <c>C:\app&gt; mysql</c> and <c>&lt;code&gt;mysql</c>, a program follows the sign, and no file.</summary>
    private readonly bool EndsPromptOrTag(ShellCommand command, int sign) =>
        command.Words.Count == 0 || (command.Words.Count == 1 && _text[sign - 1] > ' ');

    private void ReadDocument(ShellCommand command, ShellWord delimiter)
    {
        // Without its last line it is a shift or a stream in source code, and each such search reads all that is left.
        if (_unclosedDocuments >= MaxUnclosedDocuments)
        {
            return;
        }

        var followsAnother = _at <= _documentLineEnd;
        var start = (followsAnother ? _documentsEnd : _text.EndOfLine(_at)) + 1;
        for (var line = start; line < _text.Length; line = _text.EndOfLine(line) + 1)
        {
            var end = _text.EndOfLine(line);
            if (_text[line..end].Trim().TrimEnd("\"')").SequenceEqual(delimiter.In(_text).TrimStart('\\')))
            {
                _documentLineEnd = followsAnother ? _documentLineEnd : start - 1;
                _documentsEnd = end;
                command.Input.Add(new ShellWord(start, line, IsLiteral: Chars.IsQuote(_text.At(delimiter.End))));
                ReadLater(start, line, input: null);
                return;
            }
        }

        _unclosedDocuments++;
    }

    private ShellWord ReadWord(ShellCommand command)
    {
        var start = _at;
        if (ValueReader.QuoteLength(_text, start) > 0)
        {
            var quoted = ReadQuoted(command);
            if (_inList || EndsWord() || _text[_at] is ',' or ']')
            {
                return quoted;
            }
        }

        do
        {
            ReadPiece(command);
        }
        while (!EndsWord());

        return new ShellWord(start, _at);
    }

    private readonly bool EndsWord() => _at >= _text.Length || _text[_at] switch
    {
        <= ' ' or ';' or '|' or '&' or '<' or '>' => true,
        ')' => _text.At(_at + 1) is <= ' ' or ';' or '|' or '&' or ')' or ',' or '.',
        '(' or '[' => StartsListItem(_at),
        '\\' => _text.At(_at + 1) is 'n' or '\n' or '\r',
        _ => false,
    };

    private void ReadPiece(ShellCommand command)
    {
        if (AtSubstitution())
        {
            var start = _at + (_text[_at] == '`' ? 1 : 2);
            var end = SubstitutionEnd(_at);
            ReadLater(start, end, input: null);
            _at = Math.Min(end + 1, _text.Length);
        }
        else if (ValueReader.QuoteLength(_text, _at) > 0 && !QuoteTracker.IsApostrophe(_text, _at))
        {
            ReadQuoted(command);
        }
        else if (_text[_at] == '\\')
        {
            _at = Math.Min(_text.Skip(_at, '\\') + 1, _text.Length);
        }
        else
        {
            _at++;
        }
    }

    private readonly bool AtSubstitution() => _text[_at..] is ['`', ..] or ['$' or '<' or '>', '(', ..];

    private readonly int SubstitutionEnd(int at)
    {
        if (_text[at] == '`')
        {
            return _text.Skip(at + 1, static c => c is not ('`' or '\n'));
        }

        var depth = 0;
        for (at++; at < _text.Length; at++)
        {
            depth += _text[at] switch { '(' => 1, ')' => -1, _ => 0 };
            if (depth == 0)
            {
                break;
            }
        }

        return at;
    }

    private ShellWord ReadQuoted(ShellCommand command)
    {
        var quote = _text.Slice(_at, ValueReader.QuoteLength(_text, _at));
        var start = _at + quote.Length;

        // At the top, a backslash makes the quote a plain character, so it must not swallow the next command.
        var isEscaped = quote.Length > 1 && _depth == 0;
        var end = isEscaped
            ? _text.Skip(start, static c => c is > ' ' and not ('\\' or ';' or '&' or '|'))
            : QuoteEnd(start, quote);
        _at = _text[end..].StartsWith(quote) ? end + quote.Length : end;
        ReadLater(start, end, command.Input);
        return new ShellWord(start, end, IsLiteral: quote is "'" && _depth == 0);
    }

    /// <summary>Where the closing quote starts. One that is never closed ends with its line.</summary>
    private readonly int QuoteEnd(int start, ReadOnlySpan<char> quote)
    {
        var at = start;
        var limit = quote.Length == 1 ? _text.Length : _text.EndOfLine(start, within: 1024);
        while (at < limit && !_text[at..].StartsWith(quote))
        {
            if (quote is "\"" && _text[at..].StartsWith("$("))
            {
                at = SubstitutionEnd(at);
            }

            at += quote is not "'" && _text.At(at) == '\\' ? 2 : 1;
        }

        if (at < limit)
        {
            return at;
        }

        // Only the last of its kind can be unclosed, unless a substitution hid the others.
        return quote.Length > 1 || _text[start..].Contains(quote[0]) ? limit : _text.EndOfLine(start);
    }

    private readonly record struct Region(int Start, int End, int Depth, List<ShellWord>? Input);
}
