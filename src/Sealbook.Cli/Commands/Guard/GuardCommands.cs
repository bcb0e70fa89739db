using System.CommandLine;
using System.Text.Json;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Guard;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Reading;
using Sealbook.Remote;
using Sealbook.Writing;

namespace Sealbook.Cli.Commands;

/// <summary>What the guard's commands share.</summary>
internal static class GuardCommands
{
    /// <summary>What an operator's command did: one line for people, and the same for programs.</summary>
    public sealed record Done(string Text, Func<JsonBuffer, JsonBuffer> Members);

    public static Option<string> Flag(string name, string description, string value = "TEXT") =>
        new(name) { Description = description, HelpName = value };

    public static Option<string> Reason() => Flag("--reason", "Why, for the record");

    /// <summary>For a command that changes the guard in someone's name. Only one that may come first creates a log.</summary>
    public static Command Operates(
        this Command command,
        Func<ParseResult, GuardControls, string, Done> action,
        bool creates = false,
        bool isUrgent = false)
    {
        var by = Flag("--by", "Who does it, for the record [default: this account]", "NAME");
        command.Add(by);
        return command.Reports((parsed, asJson) =>
        {
            if (parsed.GetValue(by) is not null && parsed.GivenServer() is not null)
            {
                throw AuditException.Invalid("a server records the name of the token, so it takes no --by");
            }

            using var log = isUrgent
                ? EmergencyAccess.Open(parsed, creates)
                : parsed.OpenWriter(new WriterPurpose { Creates = creates });
            var done = action(parsed, log.Guard, parsed.GetValue(by) ?? Account.Operator);
            if (asJson)
            {
                Output.Object(done.Members);
            }
            else
            {
                Output.Line(parsed.Advising(done.Text));
            }

            return ExitCode.Done;
        });
    }

    /// <summary>The guard's state. It writes no record, and no log has an empty one.</summary>
    public static GuardStatus ReadStatus(LogSite site)
    {
        try
        {
            return new GuardStatus(HeadOf(site).State.Guard, site.Settings, site.Now).WithIntents(site);
        }
        catch (AuditException error) when (error.Code == ErrorCodes.LogNotFound)
        {
            Messages.Note($"there is no log at {site.Store.Location} yet");
            return new GuardStatus(new GuardState(), site.Settings, site.Now);
        }
    }

    /// <summary>For a command that lists one of the arrays of the guard's state.</summary>
    public static Command Lists(this Command command, string member, string whenEmpty, Action<JsonElement> print) =>
        command.Reports((parsed, asJson) =>
        {
            using var site = parsed.GivenServer() is null ? parsed.SiteForWriting() : null;
            var status = parsed.Ask(ServerRequest.Read("guard"), member) ?? ToElement(ReadStatus(site!));
            return List(status.Items(member), asJson, whenEmpty, print);
        });

    public static JsonElement ToElement(GuardStatus status) => Payload.Of(json => GuardStatus.Write(status, json)).ToElement();

    /// <summary>Prints items as they come: as one JSON array, or each for people.</summary>
    public static int List(IEnumerable<JsonElement> items, bool asJson, string whenEmpty, Action<JsonElement> print)
    {
        var isEmpty = true;
        foreach (var item in items)
        {
            if (asJson)
            {
                Output.Write(isEmpty ? "[" : ",");
                Output.Write(TerminalText.Escape(item.Utf8()));
            }
            else
            {
                print(item);
            }

            isEmpty = false;
        }

        Output.Write(asJson ? (isEmpty ? "[]\n" : "]\n") : isEmpty ? $"{whenEmpty}\n" : "");
        return ExitCode.Done;
    }

    /// <summary>Tells whoever started a command why it has not gone ahead yet.</summary>
    public static void SayWaiting(AwaitedConfirmation awaited) => Messages.Note(
        $"waiting until {GuardView.Time(awaited.ExpiresAt)} for a Tier {(int)awaited.Tier} confirmation: "
        + Messages.Advising($"`sealbook approve {awaited.Id}`").Trim('`'));

    // A writer has the head cached. A reader's role, a standby, a copy and a machine with no key fold it from the records.
    private static ChainHead HeadOf(LogSite site)
    {
        try
        {
            using var writer = LogWriter.Open(site, create: false);
            return writer.Probe();
        }
        catch (AuditException error) when (error.Code == ErrorCodes.WriteFailed)
        {
            var read = ReadersHead.Of(site);
            if (!read.IsTrusted)
            {
                Messages.Note(ReadersHead.Caveat(site.Store.Advice));
            }

            return read.Head;
        }
    }
}
