using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Redaction;

/// <summary>The members with short strings, near the start of the object that some JSON starts with.</summary>
internal ref struct SiblingStrings(ReadOnlySpan<byte> json, int longest)
{
    private const int MaxBytes = 64 * 1024;
    private const int MaxTokens = 48;

    private Utf8JsonReader _reader =
        new(json[..Math.Min(json.Length, MaxBytes)], isFinalBlock: false, new JsonReaderState(JsonText.ReaderOptions));

    private int _tokens;
    private ReadOnlySpan<byte> _name;

    /// <summary>The last string stands somewhere inside its member, and is not the member's value.</summary>
    public readonly bool IsNested => _reader.CurrentDepth > 1;

    /// <summary>Both spans still have their escapes.</summary>
    public bool Next(out ReadOnlySpan<byte> name, out ReadOnlySpan<byte> value)
    {
        while (_tokens++ <= MaxTokens && _reader.Read() && (_reader.CurrentDepth > 0 || _tokens == 1))
        {
            var isShort = _reader.ValueSpan.Length <= longest;
            if (_reader.TokenType == JsonTokenType.PropertyName && !IsNested)
            {
                _name = isShort ? _reader.ValueSpan : [];
            }
            else if (_reader.TokenType == JsonTokenType.String && isShort)
            {
                name = _name;
                value = _reader.ValueSpan;
                return true;
            }
        }

        name = value = [];
        return false;
    }
}
