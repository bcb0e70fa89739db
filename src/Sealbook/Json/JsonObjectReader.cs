using System.Buffers;

namespace Sealbook.Json;

/// <summary>
/// Cuts a stream into JSON objects as they arrive: one a line, spread over lines, or the elements of an array.
/// It finds where each ends and enforces the limits; whoever parses the object validates it.
/// </summary>
internal sealed class JsonObjectReader(Stream input) : IDisposable
{
    public const int MaxObjectBytes = 64 * 1024 * 1024;

    private static readonly SearchValues<byte> StringStops = SearchValues.Create("\"\\\n"u8);

    private readonly Stream _input = TextInput.AsUtf8(input);
    private byte[] _buffer = new byte[64 * 1024];
    private int _start;
    private int _at;
    private int _end;
    private long _currentLine = 1;
    private Place _place;

    private enum Place
    {
        Top,
        ArrayStart,
        AfterElement,
        AfterComma,
    }

    /// <summary>The line on which the last object, or the last error, starts.</summary>
    public long Line { get; private set; } = 1;

    public static AuditException TooLarge() => new(
        ErrorCodes.InputTooLarge, "one event may be at most 64 MiB; record a hash or a path in place of large content");

    public static AuditException TooDeep() => new(
        ErrorCodes.InputTooLarge, $"an event may be nested at most {JsonText.MaxInputDepth} levels deep");

    /// <summary>The next object, valid until the next call. False at the end of the input.</summary>
    /// <exception cref="AuditException">The input is not a series of objects, or one is past a limit.</exception>
    public bool TryRead(out ReadOnlySpan<byte> json)
    {
        var found = SkipToObject();
        if (found)
        {
            SkipObject();
            if (_place != Place.Top)
            {
                _place = Place.AfterElement;
            }
        }

        json = _buffer.AsSpan(_start.._at);
        return json.Length <= MaxObjectBytes ? found : throw TooLarge();
    }

    public void Dispose() => _input.Dispose();

    private bool SkipToObject()
    {
        for (_start = _at; HasByte(); _start = ++_at)
        {
            Line = _currentLine;
            switch ((char)_buffer[_at], _place)
            {
                case ('{', not Place.AfterElement):
                    return true;
                case ('\n', _):
                    _currentLine++;
                    break;

                // The bytes of a byte-order mark, which also turn up mid-stream when files are concatenated,
                // and the end-of-file mark that DOS tools append.
                case (' ' or '\t' or '\r' or '\u00EF' or '\u00BB' or '\u00BF' or '\u001A', _):
                    break;
                case ('[', Place.Top):
                    _place = Place.ArrayStart;
                    break;
                case (',', Place.AfterElement):
                    _place = Place.AfterComma;
                    break;
                case (']', not Place.Top):
                    _place = Place.Top;
                    break;
                default:
                    throw AuditException.Invalid(_place == Place.AfterElement
                        ? "not valid JSON: a comma or ] must follow an element of the array"
                        : "not a JSON object; each event looks like {\"type\":\"tool.call\",…}");
            }
        }

        if (_place != Place.Top)
        {
            throw AuditException.Invalid("not valid JSON: the input ends before its array does");
        }

        return false;
    }

    private void SkipObject()
    {
        var previous = (byte)'[';
        for (var depth = 0; depth > 0 || _at == _start;)
        {
            var next = HasByte() ? _buffer[_at++] : throw NotClosed();
            switch ((char)next)
            {
                case '\n':
                    _currentLine++;
                    continue;
                case ' ' or '\t' or '\r':
                    continue;
                case '"':
                    SkipString();
                    break;

                // An object where no value can stand is the next event: say so now rather than wait for more input.
                case '{' when previous is not ((byte)':' or (byte)'[' or (byte)','):
                    throw NotClosed();
                case '{' or '[' when depth >= JsonText.MaxInputDepth:
                    throw TooDeep();
                case '{' or '[':
                    depth++;
                    break;
                case '}' or ']':
                    depth--;
                    break;
            }

            previous = next;
        }
    }

    private void SkipString()
    {
        while (HasByte())
        {
            var stop = _buffer.AsSpan(_at.._end).IndexOfAny(StringStops);
            if (stop < 0)
            {
                _at = _end;
                continue;
            }

            _at += stop + 1;
            var special = _buffer[_at - 1];
            if (special == '"')
            {
                return;
            }

            // Otherwise it is a backslash, which takes the next byte with it.
            if (special == '\n' || !HasByte() || _buffer[_at++] == '\n')
            {
                break;
            }
        }

        throw AuditException.Invalid("not valid JSON: a string is not closed on its line");
    }

    private static AuditException NotClosed() =>
        AuditException.Invalid("not valid JSON: the object that starts here is not closed");

    private bool HasByte() => _at < _end || Refill();

    private bool Refill()
    {
        var kept = _end - _start;
        if (kept > MaxObjectBytes)
        {
            throw TooLarge();
        }

        if (_end == _buffer.Length)
        {
            var target = kept > _buffer.Length / 2 ? new byte[Math.Min(_buffer.Length * 8, MaxObjectBytes + 1)] : _buffer;
            _buffer.AsSpan(_start, kept).CopyTo(target);
            _buffer = target;
            _start = 0;
            _at = kept;
            _end = kept;
        }

        _end += _input.Read(_buffer.AsSpan(_end));
        return _at < _end;
    }
}
