namespace Sealbook.Redaction;

/// <summary>Follows the items of an array. Unlike in a command line, each item is known to be one whole word.</summary>
internal struct ArgumentRules(SecretFilter filter)
{
    private LongOptions _options = new(filter.Names);
    private bool _inPrivateKey;
    private bool _expectsScript;
    private bool _expectsVariable;
    private bool _followsPassword;

    /// <summary>What the table of commands says about the array, once a program in it is known.</summary>
    public ArgumentSecrets? Command { get; set; }

    /// <summary>Returns the next item with its secret hidden, or null when its place makes none of it secret.</summary>
    public string? Next(ReadOnlySpan<char> item, int index)
    {
        var start = SecretStart(item);
        if (Command?.Redacted(index) is { } redacted)
        {
            // The table may know of only a part of an item that is secret as a whole.
            return start == 0 ? Findings.Marker : redacted;
        }

        return start < 0 || Command?.IgnoresOption(index) == true ? null : string.Concat(item[..start], Findings.Marker);
    }

    public readonly bool IsEvidence(int index) => Command?.IsEvidence(index) == true;

    private int SecretStart(ReadOnlySpan<char> item)
    {
        var (offset, secrecy) = _options.Next(item);
        if (_inPrivateKey && item.TrimEnd().All(Chars.IsBase64))
        {
            return item.IsEmpty ? -1 : 0;
        }

        _inPrivateKey = PemBlocks.EndsWithHeader(item) || (_inPrivateKey && item.Contains(':'));
        var isVariable = IsVariable(item);
        if (secrecy == Secrecy.None && isVariable && item[0] != '-')
        {
            offset = item.IndexOf('=') + 1;
            secrecy = filter.Names.Judge(item[..(offset - 1)]);
        }

        if (secrecy == Secrecy.None && _followsPassword && Looks.LikeKey(item))
        {
            offset = 0;
            secrecy = Secrecy.Always;
        }

        _followsPassword = item.EndsWith("password");
        _expectsScript = item is "-c" or "-lc" or "-ec" or "-ic" or "/c" or "/C" or "-Command";
        _expectsVariable = isVariable || item is "env" or "-e" or "--env" or "--build-arg" or "--set";
        var value = item[offset..];
        var isSecret = filter.Hides(secrecy, value) && !ValueReader.HoldsNoSecret(value) && value.IndexOf("$(") < 0;
        return isSecret ? offset : -1;
    }

    /// <summary>Whether the item is <c>NAME=value</c>, and not a script that starts so.</summary>
    private readonly bool IsVariable(ReadOnlySpan<char> item)
    {
        var sign = item.IndexOf('=');
        if (sign <= 0 || _expectsScript || !item[..sign].All(Chars.IsName))
        {
            return false;
        }

        return !item.ContainsAny(" \t\n") || (_expectsVariable && !item.ContainsAny(";&|\n"));
    }
}
