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

    /// <summary>Whether the settings exempt this name.</summary>
    public bool Allows(ReadOnlySpan<char> name, in NameWords words)
    {
        foreach (var allowed in _allowed)
        {
            if (words.Joined.SequenceEqual(allowed.Letters) && allowed.DigitsAreIn(name))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether the settings make this name secret.</summary>
    public bool Adds(ReadOnlySpan<char> name, in NameWords words)
    {
        foreach (var added in _added)
        {
            var bothAreNumbers = added.Letters is "" && added.Digits.Length > 0 && words.Count == 0;
            if ((bothAreNumbers || words.Contains(added.Letters)) && added.DigitsAreIn(name))
            {
                return true;
            }
        }

        return false;
    }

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
            IsHeaders: last is "headers")
        {
            Dependence = SiblingRules.Of(name),
        };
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
        if (Allows(name, words))
        {
            return Secrecy.None;
        }

        // Vault's secret_id is the password half of a login.
        if (Adds(name, words) || (words.Joined.EndsWith("secretid") && words[0] is "vault" or "approle"))
        {
            return Secrecy.Always;
        }

        if (isLabel)
        {
            return Secrecy.None;
        }

        var result = Secrecy.None;
        for (var i = 0; i < words.Count; i++)
        {
            result = result.OrStricter(JudgeWord(name, words, i));
        }

        return result;
    }

    private static Secrecy JudgeWord(ReadOnlySpan<char> name, in NameWords words, int index)
    {
        var word = words[index];
        var before = words[index - 1];
        var ends = index == words.Count - 1 || Vocabulary.SaysContent(words[index + 1]);
        return word switch
        {
            "secret" or "secrets" when before is "existing" or "pull" => Secrecy.None,
            "passwords" or "passphrase" or "secrets" or "mnemonic" or "mnemonics" or "credential" or "credentials" or "creds"
                or "authorization" or "authorisation" or "cookie" or "cookies" or "apikeys" or "privkey" or "secretkey"
                or "accesskey" or "toolargs" or "sshpass" or "passcode" or "requirepass" or "masterauth" or "rootpw" or "bindpw"
                or "dbpass" or "authkey" or "appkey" or "presharedkey" or "dockerconfigjson" => Secrecy.Always,
            "cvv" or "cvc" or "otp" or "totp" or "psk" when ends => Secrecy.Always,
            "code" or "codes" when before is "recovery" or "backup" => Secrecy.Always,
            "auth" or "jwt" or "bearer" when ends => Secrecy.Always,
            "key" or "keys" when Vocabulary.MakesKeySecret(before) => Secrecy.Always,
            "key" when before is "client" && words[index + 1] is "data" => Secrecy.Always,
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
            "pat" when ends && (index > 0 || name is "PAT") => Secrecy.UnlessWord,
            "login" when before.EndsWith("sonar") => Secrecy.Always,
            "pw" when ends => Secrecy.UnlessWord,
            _ when word.Length >= 5 && EndsInSecretWord(word) => Secrecy.Always,
            _ when PasswordWords.EndsAt(words, index) => Secrecy.Always,
            _ when PasswordWords.IsAmbiguous(word) && (ends || index == 0) => Secrecy.UnlessWord,
            [.., 'p', 'a', 's', 's'] or [.., 'p', 'w', 'd'] when ends && !Vocabulary.OnlyEndsInPass(word) => Secrecy.UnlessWord,
            _ => Secrecy.None,
        };
    }

    /// <summary>Also finds words written without a break, such as PGPASSWORD.</summary>
    private static bool EndsInSecretWord(ReadOnlySpan<char> word) => word[^1] switch
    {
        'd' => word.EndsWith("password") || word.EndsWith("passwd"),
        't' => word.EndsWith("secret"),
        'n' => word.EndsWith("token"),
        'y' => word.EndsWith("apikey") || word.EndsWith("privatekey"),
        's' => word.EndsWith("storepass") || word.EndsWith("keypass"),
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
                if (found < Digits.Length && c == Digits[found])
                {
                    found++;
                }
            }

            return found == Digits.Length;
        }
    }
}
