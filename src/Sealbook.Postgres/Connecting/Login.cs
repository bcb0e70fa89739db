using Npgsql;
using Sealbook.Platform;

namespace Sealbook.Postgres.Connecting;

/// <summary>Who connects, and how the server may ask for proof, by libpq's rules.</summary>
internal static class Login
{
    private const string Scram = "ScramSHA256";

    // In Npgsql's spelling. It has no OAuth.
    private static readonly string[] Methods = ["Password", "MD5", "GSS", "SSPI", Scram, "None"];

    public static void Configure(NpgsqlSlimDataSourceBuilder builder, ConnectionText text)
    {
        var parameters = text.Parameters;
        if (text.Servers.Exists(server => server.IsSocket))
        {
            parameters.RequireUnset("requirepeer", "the account behind a socket is not checked");
        }

        var settings = builder.ConnectionStringBuilder;
        settings.Username = parameters["user"];
        settings.Database = text.DatabaseName;
        var binding = parameters.OneOf("channel_binding", "disable", "prefer", "require") ?? "prefer";
        settings.ChannelBinding = Enum.Parse<ChannelBinding>(binding, ignoreCase: true);

        // Npgsql looks at channel binding only within SCRAM, so a server could get round it by asking for a plain password.
        var allowed = AllowedMethods(parameters).Where(method => binding != "require" || method == Scram).ToList();
        settings.RequireAuth = allowed.Count > 0
            ? string.Join(',', allowed)
            : throw parameters.Refusal("require_auth", "leaves no method; channel_binding=require needs scram-sha-256");
        SetPassword(builder, parameters);
    }

    /// <summary>The path of one of libpq's files in the home folder, if it is there.</summary>
    public static string? InHome(string name)
    {
        var home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify);
        var path = Path.Combine(home, name);
        return Path.IsPathRooted(path) && File.Exists(path) ? path : null;
    }

    private static IEnumerable<string> AllowedMethods(Parameters parameters)
    {
        if (parameters["require_auth"]?.Split(',', StringSplitOptions.TrimEntries) is not { } listed)
        {
            return Methods;
        }

        var isNegated = listed[0].StartsWith('!');
        if (Array.Exists(listed, item => item.StartsWith('!') != isNegated))
        {
            throw parameters.Refusal("require_auth", "must negate every method with !, or none");
        }

        var named = listed.Select(item => item.TrimStart('!')).Where(name => name != "oauth").Select(MethodOf).ToList();
        return isNegated ? Methods.Except(named) : named;

        string MethodOf(string name) => Array.Find(Methods, method => Parameters.AreAlike(method, name))
            ?? throw parameters.Refusal("require_auth", "may list password, md5, gss, sspi, scram-sha-256, oauth and none");
    }

    private static void SetPassword(NpgsqlSlimDataSourceBuilder builder, Parameters parameters)
    {
        if (parameters["password"] is { } password)
        {
            builder.ConnectionStringBuilder.Password = password;
            return;
        }

        var file = parameters["passfile"] ?? InHome(".pgpass");
        if (file is null || !FilePrivacy.IsExposed(file))
        {
            builder.ConnectionStringBuilder.Passfile = file;
            return;
        }

        // As in libpq, that matters only once the server asks for a password.
        var refusal = $"the passfile is open to other accounts, so it is not used; run chmod 600 {file}";
        builder.UsePasswordProvider(_ => throw new NpgsqlException(refusal), (_, _) => throw new NpgsqlException(refusal));
    }
}
