namespace Sealbook.Redaction;

/// <summary>Follows the words of one command, and says which are secret because of the words before them.</summary>
internal struct OptionRules(NameRules names)
{
    private Program _program;
    private Secrecy _expected;
    private bool _expectsUser;
    private bool _afterSet;

    private enum Program
    {
        Other,
        Curl,
        MySql,
        Redis,
        SqlCmd,
        Archiver,
        OpenSsl,

        /// <summary>Takes a password after <c>-p</c>.</summary>
        Login,

        /// <summary>The same, but only once: the rest is another command.</summary>
        SshPass,
    }

    /// <summary>Takes the next word, and returns where in it a secret starts, with the rule that its value falls under.</summary>
    public (int Offset, Secrecy Secrecy) Next(ReadOnlySpan<char> word)
    {
        var (expected, expectsUser, afterSet) = (_expected, _expectsUser, _afterSet);
        (_expected, _expectsUser, _afterSet) = (Secrecy.None, false, word is "set");
        if (expected != Secrecy.None && word is not (['-', '-', ..] or ['-', _] or "-"))
        {
            return (0, expected);
        }

        if (expectsUser)
        {
            return AfterColon(word, 0);
        }

        if (word is ['-', _, ..])
        {
            return word[1] == '-' || (word.Length > 4 && _program is Program.Other or Program.OpenSsl)
                ? LongOption(word)
                : ShortOption(word);
        }

        // "aws configure set aws_secret_access_key VALUE"
        _expected = afterSet && !word.ContainsAny('=', ' ') && !Vocabulary.IsVague(word) ? names.Judge(word) : Secrecy.None;
        _program = ProgramNamed(word[(word.LastIndexOfAny('/', '\\', '(') + 1)..]) ?? _program;
        return _program == Program.OpenSsl && word.StartsWith("pass:") ? (5, Secrecy.Always) : default;
    }

    private static Program? ProgramNamed(ReadOnlySpan<char> name) => (name.EndsWith(".exe") ? name[..^4] : name) switch
    {
        "curl" => Program.Curl,
        "mysql" or "mysqldump" or "mysqladmin" or "mysqlimport" or "mariadb" or "mariadb-dump" => Program.MySql,
        "redis-cli" or "valkey-cli" => Program.Redis,
        "sqlcmd" or "bcp" or "zip" or "unzip" or "mosquitto_pub" or "mosquitto_sub" => Program.SqlCmd,
        "7z" or "7za" or "rar" or "unrar" => Program.Archiver,
        "openssl" => Program.OpenSsl,
        "login" or "mongo" or "mongosh" or "mongodump" or "mongorestore" => Program.Login,
        "sshpass" => Program.SshPass,
        _ => null,
    };

    private static (int, Secrecy) AfterColon(ReadOnlySpan<char> word, int from) =>
        word[from..].IndexOf(':') is >= 0 and var colon ? (from + colon + 1, Secrecy.Always) : default;

    private (int, Secrecy) LongOption(ReadOnlySpan<char> word)
    {
        var sign = word.IndexOf('=');
        var name = (sign < 0 ? word : word[..sign]).TrimStart('-');
        if (_program == Program.Curl && name is "user" or "proxy-user")
        {
            _expectsUser = sign < 0;
            return sign < 0 ? default : AfterColon(word, sign);
        }

        var isSwitch = name.IndexOf('-') is > 0 and var dash
            && name[..dash] is "no" or "ask" or "with" or "use" or "show" or "skip" or "disable" or "enable" or "generate";
        var secrecy = isSwitch || !name.All(static c => Chars.IsName(c) || c == '.') ? Secrecy.None : names.Judge(name);
        _expected = sign < 0 ? secrecy : Secrecy.None;
        return sign < 0 ? default : (sign + 1, secrecy);
    }

    private (int, Secrecy) ShortOption(ReadOnlySpan<char> word)
    {
        switch (_program, word[1])
        {
            case (Program.Curl, 'u' or 'U') when word.Length > 2:
                return AfterColon(word, 2);
            case (Program.Curl, _):
                _expectsUser = word[^1] is 'u' or 'U';
                _expected = word is "-b" ? Secrecy.Always : Secrecy.None;
                return default;
            case (Program.MySql or Program.Archiver, 'p'):
                return (2, Secrecy.Always);
            case (Program.Login or Program.SshPass, 'p') or (Program.Redis, 'a') or (Program.SqlCmd, 'P'):
            case (Program.OpenSsl, 'k') when word.Length == 2:
                _program = _program == Program.SshPass ? Program.Other : _program;
                _expected = word.Length == 2 ? Secrecy.Always : Secrecy.None;
                return (2, Secrecy.Always);
            default:
                return default;
        }
    }
}
