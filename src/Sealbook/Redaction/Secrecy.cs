namespace Sealbook.Redaction;

/// <summary>What a name says about its value, from least to most secret.</summary>
internal enum Secrecy
{
    None,

    /// <summary><c>pw</c>, <c>clave</c>: names with other meanings. Only what looks like a password is hidden.</summary>
    UnlessWord,

    /// <summary><c>max_tokens</c>: numbers, currency symbols and addresses stay.</summary>
    Tokens,

    /// <summary><c>token</c>: a credential or a currency. Symbols, addresses and short numbers stay.</summary>
    Token,

    /// <summary><c>pwd</c>: a password or the working directory.</summary>
    UnlessPath,

    /// <summary><c>seed</c>: a wallet's or a random generator's.</summary>
    UnlessNumber,

    Always,
}

internal static class SecrecyRules
{
    /// <summary>Whether a string or number is hidden under a name of this kind.</summary>
    public static bool Hides(this Secrecy secrecy, ReadOnlySpan<char> value) => !value.IsEmpty && secrecy switch
    {
        Secrecy.None => false,
        Secrecy.UnlessWord => Looks.LikePassword(value),
        Secrecy.Tokens => !IsNumber(value, 20) && !IsCurrency(value),
        Secrecy.Token => !IsNumber(value, 5) && !IsCurrency(value),
        Secrecy.UnlessPath => value[0] != '/' && !value[1..].StartsWith(@":\"),
        Secrecy.UnlessNumber => !IsNumber(value, 20),
        _ => true,
    };

    /// <summary>Whether an object or array is hidden whole. One under <c>token</c> may describe a currency.</summary>
    public static bool HidesContainers(this Secrecy secrecy) => secrecy > Secrecy.Token;

    public static Secrecy OrStricter(this Secrecy secrecy, Secrecy other) => secrecy > other ? secrecy : other;

    private static bool IsNumber(ReadOnlySpan<char> value, int maxLength) =>
        value.Length <= maxLength && value.TrimStart('-').All(static c => char.IsAsciiDigit(c) || c is '.' or ',');

    private static bool IsCurrency(ReadOnlySpan<char> value) =>
        (value.Length == 42 && value.StartsWith("0x") && value[2..].All(char.IsAsciiHexDigit))
        || value is "eth" or "weth" or "btc" or "wbtc" or "usdc" or "usdt" or "dai" or "sol" or "native"
        || IsSymbol(value.EndsWith(".e") ? value[..^2] : value);

    /// <summary>One run of capitals with little around it: USDC, wstETH, 1INCH, USDe.</summary>
    private static bool IsSymbol(ReadOnlySpan<char> value)
    {
        if (value.Length > 8)
        {
            return false;
        }

        var start = char.IsAsciiDigit(value.At(0)) ? 1 : value.Skip(0, char.IsAsciiLetterLower);
        var end = value.Skip(start, char.IsAsciiLetterUpper);
        return start <= 3 && end - start >= 2 && value.Length - end <= 1;
    }
}
