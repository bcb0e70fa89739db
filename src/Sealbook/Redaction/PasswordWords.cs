namespace Sealbook.Redaction;

/// <summary>"Password" in many languages, and the nearest words for other secrets.</summary>
internal static class PasswordWords
{
    private const int LongestPhrase = 3;

    // Read only when a name has a letter outside ASCII. An entry also matches the end of a word, as compounds need.
    private const string OutsideAscii =
        "contraseña|contrasenya|lösenord|hasło|jelszó|şifre|şifresi|parolă|slaptažodis|salasõna|lykilorð|fjalëkalimi|mật khẩu"
        + "|geheimschlüssel|api schlüssel|privater schlüssel|clé api|clé secrète|clé privée|jeton d'accès|chave secreta"
        + "|пароль|парола|лозинка|секрет|секретный ключ|ключ api|api ключ|токен доступа|құпиясөз|κωδικός πρόσβασης|συνθηματικό"
        + "|密码|密碼|口令|密钥|密鑰|秘钥|金鑰|私钥|私鑰|令牌|助记词|助記詞|パスワード|パスフレーズ|パスコード|暗証番号|秘密鍵"
        + "|apiキー|シークレット|アクセストークン|비밀번호|비밀번호확인|패스워드|암호|비번|비밀키|api키|รหัสผ่าน"
        + "|كلمة المرور|كلمة السر|رمز عبور|گذرواژه|پسورد|סיסמה|סיסמא|पासवर्ड|পাসওয়ার্ড|கடவுச்சொல்|პაროლი|գաղտնաբառ";

    private static string[] Others => field ??= Array.ConvertAll(OutsideAscii.Split('|'), NameWords.Join);

    /// <summary>Whether the text is one such word and nothing else.</summary>
    public static bool IsWord(ReadOnlySpan<char> text)
    {
        var words = new NameWords(text, stackalloc char[NameWords.MaxLength + 1], stackalloc byte[NameWords.MaxLength + 1]);
        return words.Count == 1 && EndsAt(words, 0);
    }

    /// <summary>Whether a phrase means a password: "the password", "Passwort für ana", but not "password hint".</summary>
    public static bool IsSubjectOf(ReadOnlySpan<char> phrase)
    {
        var words = new NameWords(phrase, stackalloc char[NameWords.MaxLength + 1], stackalloc byte[NameWords.MaxLength + 1]);
        for (var i = words.Count - 1; i >= Math.Max(0, words.Count - 6); i--)
        {
            if (EndsAt(words, i) && (i == words.Count - 1 || Vocabulary.IsPreposition(words[i + 1]) || IsRemark(phrase)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether such a word, or a phrase of them, ends with the word at this index.</summary>
    public static bool EndsAt(in NameWords words, int index)
    {
        for (var first = index; first >= 0 && first > index - LongestPhrase; first--)
        {
            if (IsAscii(words.Run(first, index)))
            {
                return true;
            }
        }

        var word = words[index];
        return word.EndsWith("passwort") || word.EndsWith("kennwort") || word.EndsWith("wachtwoord")
            || EndsInOther(words.Run(0, index));
    }

    /// <summary>For scripts without spaces, where the word may stand anywhere in a field's label.</summary>
    public static bool IsInside(ReadOnlySpan<char> word)
    {
        if (word.IsEmpty || word[^1] < '\u0e00')
        {
            return false;
        }

        foreach (var other in Others)
        {
            if (word.IndexOf(other) >= 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Words that mean "password" in one language, and "key", "word" or "code" in it or in another.</summary>
    public static bool IsAmbiguous(ReadOnlySpan<char> word) =>
        word is "clave" or "parola" or "parol" or "geslo" or "sandi" or "mima" or "mdp" or "secreto" or "segredo" or "geheim"
        or "ключ" or "токен" or "κωδικός" or "κωδικόσ" or "トークン" or "토큰";

    private static bool IsAscii(ReadOnlySpan<char> joined) => joined
        is "password" or "passphrase" or "passcode" or "contrasena" or "contrasenia" or "contrasenya" or "clavesecreta"
        or "clavedeacceso" or "claveapi" or "claveprivada" or "motdepasse" or "motpasse" or "clesecrete" or "cleapi" or "senha"
        or "palavrapasse" or "chavesecreta" or "chaveapi" or "chaveprivada" or "paroladordine" or "chiavesegreta" or "losenord"
        or "loesenord" or "passord" or "adgangskode" or "kodeord" or "salasana" or "haslo" or "heslo" or "jelszo" or "sifre"
        or "lozinka" or "zaporka" or "slaptazodis" or "parool" or "katasandi" or "katalaluan" or "matkhau" or "wagwoord"
        or "nenosiri" or "pasahitza" or "cyfrinair" or "zugangsdaten" or "geheimnis" or "geheimzahl" or "apischluessel";

    private static bool EndsInOther(ReadOnlySpan<char> joined)
    {
        if (!joined.ContainsAnyExceptInRange('a', 'z'))
        {
            return false;
        }

        foreach (var other in Others)
        {
            if (joined.EndsWith(other))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>"Password (admin)"</summary>
    private static bool IsRemark(ReadOnlySpan<char> phrase) =>
        phrase is [.., ')'] && phrase.LastIndexOf(" (") is > 0 and var open && IsSubjectOf(phrase[..open].TrimEnd(')'));
}
