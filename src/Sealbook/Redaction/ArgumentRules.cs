namespace Sealbook.Redaction;

/// <summary>Follows the items of an array. Unlike in a command line, each item is known to be one whole word.</summary>
internal struct ArgumentRules(SecretFilter filter)
{
    private OptionRules _options = new(filter.Names);
    private bool _inPrivateKey;
    private bool _expectsScript;
    private bool _expectsVariable;

    /// <summary>Takes the next item, and returns the place from which it is secret, or -1.</summary>
    public int Next(ReadOnlySpan<char> item)
    {
        var (offset, secrecy) = _options.Next(item);
        if (_inPrivateKey && item.TrimEnd().All(Chars.IsBase64))
        {
            return item.IsEmpty ? -1 : 0;
        }

        _inPrivateKey = PemBlocks.EndsWithHeader(item) || (_inPrivateKey && item.Contains(':'));
        var sign = item.IndexOf('=');
        var isVariable = sign > 0 && !_expectsScript && item[..sign].All(Chars.IsName)
            && (!item.ContainsAny(" \t\n") || (_expectsVariable && !item.ContainsAny(";&|\n")));
        if (secrecy == Secrecy.None && isVariable && item[0] != '-')
        {
            (offset, secrecy) = (sign + 1, filter.Names.Judge(item[..sign]));
        }

        _expectsScript = item is "-c" or "-lc" or "-ec" or "-ic" or "/c" or "/C" or "-Command";
        _expectsVariable = isVariable || item is "env" or "-e" or "--env" or "--build-arg" or "--set";
        return secrecy != Secrecy.None && filter.Hides(secrecy, item[offset..]) && !ValueReader.IsReference(item[offset..])
            && !Vocabulary.IsLiteral(item[offset..]) && item[offset..].IndexOf("$(") < 0 ? offset : -1;
    }
}
