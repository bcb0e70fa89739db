using Sealbook.Settings;

namespace Sealbook.Redaction;

/// <summary>Judges the name of a member, variable, header or option.</summary>
internal sealed class NameRules(RedactionSettings settings)
{
    private readonly UserName[] _added = Read(settings.Names);
    private readonly UserName[] _allowed = Read(settings.AllowNames);
    private readonly Memo<NameInfo> _known = new();

    public Secrecy Judge(ReadOnlySpan<char> name) => Describe(name).Secrecy;

    public NameInfo Describe(ReadOnlySpan<char> name) => _known.TryGet(name, out var info) ? info : _known.Set(name, Study(name));

    private NameInfo Study(ReadOnlySpan<char> name)
    {
        var words = new NameWords(name, stackalloc char[NameWords.MaxLength + 1], stackalloc byte[NameWords.MaxLength + 1]);
        var last = words.Last;
        var isLabel = Vocabulary.IsLabel(last);
        return new NameInfo(
            Judge(name, words, isLabel),
            KeepsHex: Vocabulary.SaysHash(last) || (isLabel && Vocabulary.SaysHash(words[words.Count - 2])),
            IsLong: Vocabulary.SaysCommandOrPath(last),
            IsLabel: isLabel,
            IsHeaders: last is "headers");
    }

    private static UserName[] Read(IReadOnlyList<string> names)
    {
        var result = new UserName[names.Count];
        for (var i = 0; i < result.Length; i++)
        {
            result[i] = new UserName(NameWords.Join(names[i]), [.. names[i].Where(char.IsAsciiDigit)]);
        }

        return result;
    }

    private Secrecy Judge(ReadOnlySpan<char> name, in NameWords words, bool isLabel)
    {
        foreach (var allowed in _allowed)
        {
            if (words.Joined.SequenceEqual(allowed.Letters) && allowed.DigitsAreIn(name))
            {
                return Secrecy.None;
            }
        }

        foreach (var added in _added)
        {
            if ((words.Contains(added.Letters) || (added.Letters is "" && words.Count == 0 && added.Digits.Length > 0))
                && added.DigitsAreIn(name))
            {
                return Secrecy.Always;
            }
        }

        var result = Secrecy.None;
        for (var i = 0; i < words.Count && !isLabel; i++)
        {
            result = (Secrecy)Math.Max((int)result, (int)JudgeWord(name, words, i));
        }

        // Vault's secret_id is the password half of a login.
        return words.Joined.EndsWith("secretid") && words[0] is "vault" or "approle" ? Secrecy.Always : result;
    }

    private static Secrecy JudgeWord(ReadOnlySpan<char> name, in NameWords words, int index)
    {
        var word = words[index];
        var before = words[index - 1];
        var ends = index == words.Count - 1 || Vocabulary.SaysContent(words[index + 1]);
        return word switch
        {
            "passwords" or "passphrase" or "secrets" or "mnemonic" or "mnemonics" or "credential" or "credentials" or "creds"
                or "authorization" or "authorisation" or "cookie" or "cookies" or "apikeys" or "privkey" or "secretkey"
                or "accesskey" or "toolargs" or "sshpass" or "passcode" => Secrecy.Always,
            "cvv" or "cvc" or "otp" or "totp" when ends => Secrecy.Always,
            "code" or "codes" when before is "recovery" or "backup" => Secrecy.Always,
            "auth" or "jwt" or "bearer" when ends => Secrecy.Always,
            "key" or "keys" when Vocabulary.MakesKeySecret(before) => Secrecy.Always,
            "key" when ends && index > 0 && !name.ContainsAnyInRange('a', 'z') && !Vocabulary.MakesKeyPublic(before) =>
                Secrecy.Always,
            "args" when before is "tool" => Secrecy.Always,
            "phrase" or "words" when before is "seed" or "recovery" or "pass" or "backup" => Secrecy.Always,
            "word" when before is "pass" => Secrecy.Always,
            "pass" when ends && before is not ("first" or "second" or "render" or "proxy" or "fastcgi") =>
                index == 0 ? Secrecy.UnlessNumber : Secrecy.Always,
            "seed" or "prompt" when ends => Secrecy.UnlessNumber,
            "pwd" when ends => index == 0 ? Secrecy.UnlessPath : Secrecy.Always,
            "tokens" => Secrecy.Tokens,
            "token" when Vocabulary.MakesTokenPublic(before) || words[index + 1] is "hash" => Secrecy.None,
            "token" when before is "max" or "min" or "per" or "total" or "num" => Secrecy.Tokens,
            "token" when index == 0 || Vocabulary.SaysTrade(before) => Secrecy.Token,
            _ => word.Length >= 5 && EndsInSecretWord(word) ? Secrecy.Always : Secrecy.None,
        };
    }

    /// <summary>Also finds words written without a break, such as PGPASSWORD.</summary>
    private static bool EndsInSecretWord(ReadOnlySpan<char> word) => word[^1] switch
    {
        'd' => word.EndsWith("password") || word.EndsWith("passwd"),
        't' => word.EndsWith("secret"),
        'n' => word.EndsWith("token"),
        'y' => word.EndsWith("apikey") || word.EndsWith("privatekey"),
        'e' => word is "seedphrase",
        _ => false,
    };

    private readonly record struct UserName(string Letters, char[] Digits)
    {
        public bool DigitsAreIn(ReadOnlySpan<char> name)
        {
            var found = 0;
            foreach (var c in name)
            {
                found += found < Digits.Length && c == Digits[found] ? 1 : 0;
            }

            return found == Digits.Length;
        }
    }
}
