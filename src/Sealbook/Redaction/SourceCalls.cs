namespace Sealbook.Redaction;

/// <summary>Finds string literals that source code hands to a function which takes a secret.</summary>
internal static class SourceCalls
{
    private const int LongestArguments = 256;
    private const int LongestReceiver = 120;
    private const int LongestModule = 64;

    /// <summary>What an argument must look like to be hidden.</summary>
    private enum Hidden
    {
        Never,
        IfRandom,
        IfLikePassword,
        Always,
    }

    public static void Find(ReadOnlySpan<char> text, NameRules names, ref Findings findings)
    {
        for (var open = text.Find("(", 0); open >= 0; open = text.Find("(", open + 1))
        {
            var arguments = SecretArguments(text, open, names);
            var resume = open;
            for (var number = 1; number <= arguments.Length; number++)
            {
                var literal = arguments[number - 1] == Hidden.Never ? default : Argument(text, open, number);
                if (!Hides(arguments[number - 1], text[literal.Start..literal.End]))
                {
                    continue;
                }

                findings.Add(literal.Start, literal.End);

                // A call in an earlier argument has yet to be read.
                resume = text[(resume + 1)..literal.Start].Contains('(') ? resume : literal.End - 1;
            }

            open = resume;
        }
    }

    private static Finding Argument(ReadOnlySpan<char> text, int open, int number) =>
        Literals.Read(text, ArgumentStart(text.Window(0, open + LongestArguments), open, number));

    private static bool Hides(Hidden when, ReadOnlySpan<char> value) => !value.IsEmpty && when switch
    {
        Hidden.IfRandom => Looks.Random(value),
        Hidden.IfLikePassword => Looks.LikePassword(value),
        _ => when == Hidden.Always,
    } && !ValueReader.HoldsNoSecret(value);

    private static ReadOnlySpan<Hidden> SecretArguments(ReadOnlySpan<char> text, int open, NameRules names)
    {
        if (RequiredModule(text[..open]) is { IsEmpty: false } module)
        {
            return module is "stripe" ? Only(1) : [Hidden.IfRandom, Hidden.IfRandom];
        }

        var start = text.SkipBack(open, static c => char.IsAsciiLetterOrDigit(c) || c == '_');
        var function = text[start..open];
        if (function.Length < 3)
        {
            return [];
        }

        if (SetsSecret(function, names))
        {
            return SetterArguments(text, function, open);
        }

        if (SecretArgument(text, start, open, names) is > 0 and var number)
        {
            return Only(number);
        }

        return NamesLogin(function) ? [Hidden.Never, Hidden.IfLikePassword] : [];
    }

    private static ReadOnlySpan<Hidden> Only(int number) => number switch
    {
        1 => [Hidden.Always],
        2 => [Hidden.Never, Hidden.Always],
        _ => [Hidden.Never, Hidden.Never, Hidden.Always],
    };

    /// <summary>The name in a <c>require("name")</c> that ends here. A client's module is called with its key.</summary>
    private static ReadOnlySpan<char> RequiredModule(ReadOnlySpan<char> before)
    {
        if (before is not [.., '"' or '\'', ')'])
        {
            return [];
        }

        var near = before[Math.Max(0, before.Length - LongestModule)..];
        var open = near.LastIndexOf('(');
        return open > 0 && near[..open].EndsWith("require") ? near[open..].Trim("()\\\"'") : [];
    }

    private static bool SetsSecret(ReadOnlySpan<char> function, NameRules names)
    {
        var isSetter = function.StartsWith("set", StringComparison.OrdinalIgnoreCase)
            || function.StartsWith("with", StringComparison.OrdinalIgnoreCase);
        return isSetter && !function.Ends("cookie") && names.Judge(function) == Secrecy.Always;
    }

    private static ReadOnlySpan<Hidden> SetterArguments(ReadOnlySpan<char> text, ReadOnlySpan<char> function, int open)
    {
        // There is both setPassword(password, salt) and setPassword(user, password).
        if (!NamesLogin(function) || ArgumentStart(text.Window(0, open + LongestArguments), open, 2) < 0)
        {
            return [Hidden.Always, Hidden.Always];
        }

        // Some services take a key in place of the user, and then an empty or fixed password.
        var password = Argument(text, open, 2);
        return password.End > password.Start
            ? [Hidden.IfRandom, Hidden.Always, Hidden.IfLikePassword]
            : [Hidden.IfLikePassword, Hidden.Never, Hidden.IfLikePassword];
    }

    /// <summary>Whether the function's name suggests a user and then a password.</summary>
    private static bool NamesLogin(ReadOnlySpan<char> function) =>
        function.Ends("auth") || function.Has("authenticat") || function.Ends("credential") || function.Ends("credentials")
        || function.Ends("login") || function.Ends("logon") || function.Ends("signin") || function.Ends("sign_in")
        || (function.Has("user") && function.Has("pass"));

    /// <summary>Which argument of a well-known function is secret, from 1.</summary>
    private static int Known(ReadOnlySpan<char> function) => function switch
    {
        "password" or "PASSWORD" or "OLD_PASSWORD" or "crypt" or "hashpw" or "password_hash" or "make_password"
            or "generate_password_hash" or "hashSync" or "SecretStr" or "AzureKeyCredential" or "ApiKeyCredential"
            or "bearer_auth" or "oauth2" or "Fernet" or "TOTP" or "apiKey" or "api_key" or "clientSecret"
            or "accessToken" or "authToken" or "Stripe" or "StripeClient" => 1,
        "HTTPBasicAuth" or "HTTPDigestAuth" or "HttpNtlmAuth" or "BasicAuth" or "basic_auth" or "basicAuth" or "SetBasicAuth"
            or "setBasicAuth" or "basic" or "NetworkCredential" or "PasswordAuthentication" or "UsernamePasswordCredentials"
            or "UsernamePasswordCredentialsProvider" or "UserPassword" or "PlainCredentials" or "BasicAWSCredentials"
            or "NewStaticCredentials" or "NewStaticCredentialsProvider" or "StorageSharedKeyCredential" or "login" or "Login"
            or "auth" or "authenticate" or "Authenticate" or "AuthenticateAsync" or "simple_bind_s" or "username_pw_set"
            or "changeUserPassword" or "AuthenticationHeaderValue" or "createHmac" or "pgp_sym_encrypt" or "pgp_sym_decrypt"
            or "AES_ENCRYPT" or "AES_DECRYPT" or "aes_encrypt" or "aes_decrypt" => 2,
        "getConnection" or "mysqli" or "mysqli_connect" or "mysql_connect" or "PDO" or "PlainAuth" or "ftp_login" or "ldap_bind"
            or "ClientSecretCredential" or "signInWithEmailAndPassword" or "createUserWithEmailAndPassword" or "hash_hmac"
            or "create_user" or "create_superuser" or "Sequelize" => 3,
        _ => 0,
    };

    private static bool Types(ReadOnlySpan<char> function) => function
        is "fill" or "Fill" or "FillAsync" or "type" or "Type" or "TypeAsync" or "typeText" or "pressSequentially"
        or "press_sequentially" or "send_keys" or "sendKeys" or "SendKeys" or "setValue" or "set_value" or "SetValue"
        or "addValue" or "val" or "fillField" or "fill_in" or "input" or "MustInput" or "replaceText";

    private static int SecretArgument(ReadOnlySpan<char> text, int start, int open, NameRules names)
    {
        var function = text[start..open];
        if (Types(function))
        {
            return TypedArgument(text, start, open, names);
        }

        if (function is "sign" or "verify" or "encode" or "decode" && text[..start].EndsWith("jwt."))
        {
            return 2;
        }

        if (function is "begin" && text[..start].EndsWith("WiFi."))
        {
            return 2;
        }

        if (function is "sendline" or "send")
        {
            return Labels.AnswersPrompt(text, start) ? 1 : 0;
        }

        return Known(function);
    }

    /// <summary>Tools have both <c>fill(field, text)</c> and <c>field.fill(text)</c>.</summary>
    private static int TypedArgument(ReadOnlySpan<char> text, int start, int open, NameRules names)
    {
        var near = text.Window(0, open + LongestArguments);
        var second = ArgumentStart(near, open, 2);
        if (Literals.StartsAt(near, second))
        {
            return FormFields.Judge(text[open..second], names) == Secrecy.None ? 0 : 2;
        }

        return IsField(text, start, names) ? 1 : 0;
    }

    /// <summary>Whether the expression before this place, such as <c>page.locator('#password').</c>, is a secret field.</summary>
    public static bool IsField(ReadOnlySpan<char> text, int end, NameRules names)
    {
        var receiver = text[Math.Max(0, end - LongestReceiver)..end];
        if (receiver is not [.., '.'])
        {
            return false;
        }

        // A chain may go on from the line before.
        receiver = receiver[..^1].TrimEnd();
        receiver = receiver[(receiver.LastIndexOfAny('\n', ';') + 1)..];
        return FormFields.Judge(receiver, names) != Secrecy.None;
    }

    /// <summary>Where an argument starts, or -1 when the call has fewer.</summary>
    public static int ArgumentStart(ReadOnlySpan<char> text, int open, int number)
    {
        var at = open + 1;
        for (var depth = 0; number > 1; at++)
        {
            if (at >= text.Length || depth < 0)
            {
                return -1;
            }

            at = Math.Max(at, Literals.After(text, at) - 1);
            depth += text[at] switch { '(' or '[' or '{' => 1, ')' or ']' or '}' => -1, _ => 0 };
            if (depth == 0 && text[at] == ',')
            {
                number--;
            }
        }

        return text.Skip(at, char.IsWhiteSpace);
    }
}
