using System.CommandLine;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Postgres;

namespace Sealbook.Cli.Commands;

internal static class StoreCommand
{
    public static Command Create() => new("store", "Prepare a PostgreSQL database, or list its logs") { Init(), Logs() };

    private static Command Init()
    {
        var writer = new Option<string>("--writer") { Description = "A role that may add records", HelpName = "ROLE" };
        var reader = new Option<string>("--reader") { Description = "A role that may only read", HelpName = "ROLE" };
        return new Command("init", "Create or upgrade the schema, and give existing roles their rights") { writer, reader }
            .Reports((parsed, asJson) =>
            {
                var store = Open(parsed);
                var writes = parsed.GetValue(writer);
                var reads = parsed.GetValue(reader);
                store.Initialize(writes, reads);
                if (asJson)
                {
                    Output.Object(json => json.Add("store", store.Address).Add("writer", writes).Add("reader", reads));
                    return ExitCode.Done;
                }

                Output.Line($"The schema in {store.Address} is up to date");
                Style.Field("Writer", writes);
                Style.Field("Reader", reads);
                return ExitCode.Done;
            });
    }

    private static Command Logs() => new Command("logs", "List the database's logs").Reports((parsed, asJson) =>
    {
        var names = Open(parsed).ListLogs();
        if (asJson)
        {
            Output.Object(json => json.Add("logs", names));
        }
        else
        {
            names.ToList().ForEach(Output.Line);
        }

        return ExitCode.Done;
    });

    private static PostgresStore Open(ParseResult parsed) =>
        parsed.GivenStore()?.Open() ?? throw AuditException.Invalid($"name the database with --store or {StoreOption.Variable}");
}
