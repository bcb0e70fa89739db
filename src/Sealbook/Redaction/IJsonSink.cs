namespace Sealbook.Redaction;

/// <summary>Takes a JSON value after the rules by name have run. The sink applies the rules by shape.</summary>
internal interface IJsonSink
{
    void Open(bool isObject);

    void Close(bool isObject);

    /// <summary>Returns the name as it was taken, when that differs.</summary>
    string? Name(scoped ReadOnlySpan<char> name, ref KeySet siblings);

    void EndMember();

    void Text(scoped ReadOnlySpan<char> text, NameInfo context);

    /// <summary>A number, true, false or null.</summary>
    void Literal(ReadOnlySpan<byte> json);

    /// <summary>Asked before each member or element. The outermost container has depth 1.</summary>
    bool HasRoom(int depth);

    /// <summary>Stands for the items that there was no room for.</summary>
    void LeaveOut(bool inObject, int count, ReadOnlySpan<byte> items);
}
