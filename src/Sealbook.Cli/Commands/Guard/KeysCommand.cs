using System.CommandLine;
using System.Text.Json;
using Sealbook.Cli.Platform;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Reading;
using Sealbook.Remote;
using Sealbook.Settings;

using static Sealbook.Cli.Commands.GuardCommands;

namespace Sealbook.Cli.Commands;

internal static class KeysCommand
{
    private static readonly string[] Events = ["created", "activated", "used", "rotated", "revoked", "expired", "limit-reached"];

    public static Command Create()
    {
        var id = Flag("--id", "Show this key's events", "KEY");
        var type = Flag("--event", "Show the events of this kind", string.Join('|', Events));
        var active = new Option<bool>("--active") { Description = "Only keys that are live" };
        return new Command("keys", "List session keys or their events, and create, rotate or revoke one")
        {
            id, type, active, CreateKey(), RequestKey(), RotateKey(), RevokeKey(),
        }.Reports((parsed, asJson) =>
        {
            using var site = parsed.GivenServer() is null ? parsed.SiteForWriting() : null;
            var key = parsed.GetValue(id);
            var kind = TypeOf(parsed.GetValue(type));
            var onlyLive = parsed.GetValue(active);
            if (key is null && kind is null)
            {
                var none =
                    onlyLive ? "No session key is live." : "There are no session keys. `sealbook keys create` registers one.";
                return List(Keys(parsed, site, onlyLive), asJson, none, GuardView.Key);
            }

            var records = Records(parsed, site, key, kind);
            if (onlyLive)
            {
                var live = Keys(parsed, site, onlyLive).Select(found => found.Text("id")).ToHashSet();
                records = records.Where(record => record.Optional("source") is null && live.Contains(record.Text("sessionKey")));
            }

            return List(records, asJson, "No session key has such an event.", PrintEvent);
        });
    }

    private static string? TypeOf(string? word)
    {
        if (word is null)
        {
            return null;
        }

        return Array.Find(Events, known => word == known || word == $"key.{known}") is { } found
            ? $"key.{found}"
            : throw AuditException.Invalid($"--event must be one of {string.Join(", ", Events)}{Spelling.Suggest(word, Events)}");
    }

    private static void PrintEvent(JsonElement record)
    {
        var item = new RecordFields(record.Utf8()).ToEvent();
        var mark = item.Source is null ? "" : $"[imported from {item.Source}] ";
        Output.Line($"{GuardView.Time(item.At ?? record.Time("ts"))}  {item.Type,-17}  {mark}{item.Description}");
    }

    private static IEnumerable<JsonElement> Keys(ParseResult parsed, LogSite? site, bool onlyLive)
    {
        if (parsed.Ask(ServerRequest.Read("keys"), "keys") is { } answer)
        {
            return answer.Items("keys").Where(key => !onlyLive || GuardView.IsLive(key));
        }

        var status = ReadStatus(site!);
        var keys = onlyLive ? status.Keys.Where(key => key.EndedAt is null) : SessionKeyHistory.AllKeys(site!, status);
        return keys.Select(key => Payload.Of(json => SessionKeyInfo.Write(key, json)).ToElement());
    }

    private static IEnumerable<JsonElement> Records(ParseResult parsed, LogSite? site, string? id, string? type) =>
        parsed.Ask(ServerRequest.Read("keys/events").With("id", id).With("type", type), "records")?.Items("records")
        ?? SessionKeyHistory.EventsWithImported(site!, id, type).Select(record => JsonText.Parse(record));

    private static Command CreateKey()
    {
        var command = new Command("create", "Register a session key, and print its id");
        var terms = new KeyTerms(command);
        return command.Operates(
            (parsed, guard, by) => Created(guard.CreateKeyAsync(terms.Read(parsed), by).Await()),
            creates: true);
    }

    private static Command RequestKey()
    {
        var command = new Command("request", "For an agent: ask for a session key, and print its id once that is approved");
        var terms = new KeyTerms(command);
        return command.Operates(
            (parsed, guard, by) =>
            {
                using var signals = new SignalRelay();
                if (parsed.GivenServer() is not null)
                {
                    Messages.Note("asking for a Tier 1 confirmation, which `sealbook approvals` lists");
                }

                try
                {
                    return Created(
                        guard.RequestKeyAsync(terms.Read(parsed), by, new() { Waiting = SayWaiting }, signals.Cancelled).Await());
                }
                catch (OperationCanceledException)
                {
                    throw new AuditException(Refusal.Withdrawn.Code, Refusal.Withdrawn.Reason);
                }
            },
            creates: true);
    }

    private static Command RotateKey()
    {
        var key = new Argument<string>("key") { Description = "The key's id" };
        var id = Flag("--id", "The new key's id [default: a random one]", "KEY");
        var publicKey = Flag("--public-key", "The new key's public key or address");
        return new Command("rotate", "Replace a key by one with the same terms, and print the new id") { key, id, publicKey }
            .Operates((parsed, guard, by) => Created(
                guard.RotateKeyAsync(parsed.GetRequiredValue(key), by, parsed.GetValue(id), parsed.GetValue(publicKey)).Await()));
    }

    private static Command RevokeKey()
    {
        var key = new Argument<string>("key") { Description = "The key's id" };
        var reason = Reason();
        return new Command("revoke", "End a key") { key, reason }.Operates(
            (parsed, guard, by) =>
            {
                var ended = guard.RevokeKeyAsync(parsed.GetRequiredValue(key), by, parsed.GetValue(reason)).Await();
                return new Done($"Revoked {ended.Id}.", json => SessionKeyInfo.Write(ended, json));
            },
            isUrgent: true);
    }

    private static Done Created(SessionKeyInfo key) => new(key.Id, json => SessionKeyInfo.Write(key, json));

    /// <summary>The flags that give a new key its terms.</summary>
    private sealed class KeyTerms
    {
        private readonly Option<string> _id = Flag("--id", "Its id [default: a random one]", "KEY");
        private readonly Option<string> _publicKey = Flag("--public-key", "The wallet's public key or address");
        private readonly Option<string> _chain = Flag("--chain", "The only chain that it may be used on", "N");
        private readonly Option<string> _limit = Flag("--daily-limit-usd", "What it may spend in a UTC day [default: 200]", "N");
        private readonly Option<string> _uses = Flag("--max-uses", "How often it may be used", "N");
        private readonly Option<string> _balance = Flag("--max-balance", "The most that the wallet should hold, for the record");
        private readonly Option<string> _ttl = Flag("--ttl", "How long it lives [default: 24h]", "TIME");
        private readonly Option<string[]> _contracts = new("--allow-contract")
        {
            Description = "A contract that it may call; repeat for more [default: any]",
            HelpName = "ADDRESS",
        };

        public KeyTerms(Command command) =>
            Array.ForEach<Option>([_id, _publicKey, _chain, _limit, _uses, _balance, _contracts, _ttl], command.Add);

        public SessionKeyOptions Read(ParseResult parsed) => new()
        {
            Id = parsed.GetValue(_id),
            PublicKey = parsed.GetValue(_publicKey),
            ChainId = (long?)Number(parsed, _chain, MemberKind.Integer),
            DailyLimitUsd = (decimal?)Number(parsed, _limit, MemberKind.Decimal),
            MaxUses = (long?)Number(parsed, _uses, MemberKind.Integer),
            MaxBalance = parsed.GetValue(_balance),
            AllowedContracts = parsed.GetValue(_contracts) ?? [],
            Ttl = parsed.GetValue(_ttl) is not { } text ? null
                : Duration.Parse(text) ?? throw AuditException.Invalid($"--ttl must be {Duration.Expected}"),
        };

        private static object? Number(ParseResult parsed, Option<string> flag, MemberKind kind) =>
            parsed.GetValue(flag) is { } text
                ? MemberOption.Parse(flag, new MemberInfo(Member.Params, flag.Name, kind), text)
                : null;
    }
}
