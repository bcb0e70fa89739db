using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Sealbook.Events;
using Sealbook.Json;

namespace Sealbook.Format;

/// <summary>The members of a stored record, head and body alike, found once and read without copying.</summary>
internal readonly ref struct RecordFields
{
    private readonly ReadOnlySpan<byte> _json;
    private readonly Places _places;

    /// <summary>Reads a line, just its head, or a flat object. The first of two members with one name counts.</summary>
    public RecordFields(ReadOnlySpan<byte> json)
    {
        _json = json;
        Locate(json, 0, ref _places);
        if (_places[(int)Member.Body] is { Length: > 0 } body)
        {
            Locate(json.Slice(body.Start, body.Length), body.Start, ref _places, MemberTraits.Body);
        }
    }

    /// <summary>
    /// Whether Sealbook itself wrote this as a record of that type. An imported one is history and changes no state.
    /// </summary>
    public bool IsOwn(string type) => !Has(Member.Source) && Is(Member.Type, type);

    /// <summary>The member's JSON, or nothing.</summary>
    public ReadOnlySpan<byte> this[Member member] => _json.Slice(_places[(int)member].Start, _places[(int)member].Length);

    public bool Has(Member member) => _places[(int)member].Length > 0;

    /// <summary>The member without its quotes, still escaped.</summary>
    public ReadOnlySpan<byte> Unquoted(Member member) =>
        this[member] is [(byte)'"', .. var text, (byte)'"'] ? text : this[member];

    /// <summary>Whether the member is that ASCII word.</summary>
    public bool Is(Member member, string word) => System.Text.Ascii.Equals(Unquoted(member), word);

    public string? Text(Member member) => Has(member) ? JsonText.Decode(Unquoted(member)) : null;

    public long? Integer(Member member) => Utf8Parser.TryParse(this[member], out long value, out _) ? value : null;

    public decimal? Decimal(Member member) => Utf8Parser.TryParse(this[member], out decimal value, out _) ? value : null;

    /// <summary>The member parsed, or an undefined element.</summary>
    public JsonElement Element(Member member) => Has(member) ? JsonText.Parse(this[member]) : default;

    /// <summary>The caller's members. One that this version cannot read is left out, and is no error.</summary>
    public AuditEvent ToEvent()
    {
        var stored = new AuditEvent { Source = Text(Member.Source) };
        foreach (var info in MemberInfo.All)
        {
            if (info.Kind != MemberKind.Own && Has(info.Member))
            {
                stored[info.Member] = MemberValue.ParseOrNull(info, this[info.Member]);
            }
        }

        return stored;
    }

    private static void Locate(ReadOnlySpan<byte> json, int offset, ref Places places, MemberTraits wanted = MemberTraits.None)
    {
        for (var members = new JsonMembers(json); members.MoveNext();)
        {
            if (MemberInfo.Find(members.Name) is { } info && info.Is(wanted) && places[(int)info.Member].Length == 0)
            {
                places[(int)info.Member] = (offset + members.ValueStart, members.Value.Length);
            }
        }
    }

    [InlineArray(MemberInfo.Count)]
    private struct Places
    {
        private (int Start, int Length) _first;
    }
}
