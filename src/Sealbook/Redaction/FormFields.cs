namespace Sealbook.Redaction;

/// <summary>Judges how a browser or desktop tool describes a field: by a label, a selector or a sentence.</summary>
internal static class FormFields
{
    /// <summary>Which of the texts that are typed into the field are secret.</summary>
    public static Secrecy Judge(ReadOnlySpan<char> description, NameRules names)
    {
        if (description.Length > 512)
        {
            return Secrecy.None;
        }

        var words = new NameWords(
            description, stackalloc char[NameWords.MaxLength + 1], stackalloc byte[NameWords.MaxLength + 1]);
        if (names.Allows(description, words))
        {
            return Secrecy.None;
        }

        if (words.Contains("typepassword") || names.Adds(description, words))
        {
            return Secrecy.Always;
        }

        // The last telling word of the first phrase that has one decides: "email on the password page", "email password".
        Secrecy? verdict = null;
        for (var i = 0; i < words.Count && !(verdict is not null && Vocabulary.IsPreposition(words[i])); i++)
        {
            verdict = JudgeWord(words, i) ?? verdict;
        }

        return verdict ?? Secrecy.None;
    }

    private static Secrecy? JudgeWord(in NameWords words, int index)
    {
        var word = words[index];
        var before = words[index - 1];
        var after = words[index + 1];
        if (PasswordWords.EndsAt(words, index) || PasswordWords.IsInside(word) || word.EndsWith("password"))
        {
            return Secrecy.Always;
        }

        if (word.StartsWith("passwort") || word.StartsWith("kennwort") || word.StartsWith("wachtwoord") || word is "пароля")
        {
            return Secrecy.Always;
        }

        return word switch
        {
            "passwd" or "pwd" or "pw" or "pin" or "otp" or "totp" or "mfa" or "cvv" or "cvc" or "csc" or "secret" or "apikey"
                or "mnemonic" => Secrecy.Always,
            "pass" when before is not "boarding" => Secrecy.Always,
            "key" when Vocabulary.MakesKeySecret(before) => Secrecy.Always,
            "code" when before is "verification" or "security" or "recovery" or "backup" or "time" or "fa" or "factor"
                or "authentication" or "authenticator" or "access" => Secrecy.Always,
            "phrase" when before is "seed" or "recovery" => Secrecy.Always,
            "token" => Secrecy.UnlessWord,

            // In a selector these start an attribute: [name=password].
            "name" or "id" or "label" or "type" => after.IsEmpty || Vocabulary.SaysField(after) ? Secrecy.None : null,
            _ when PasswordWords.IsAmbiguous(word) => Secrecy.UnlessWord,
            _ => Vocabulary.SaysPublicField(word) ? Secrecy.None : null,
        };
    }
}
