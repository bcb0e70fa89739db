using System.CommandLine;
using Sealbook.Cli.Platform;
using Sealbook.Json;
using Sealbook.Platform;

namespace Sealbook.Cli.Terminal;

/// <summary>A file that the user named, or stdin for <c>-</c>.</summary>
internal sealed class Input(string? path)
{
    public bool IsStandardInput => path is null or "-";

    public string Name => IsStandardInput ? "standard input" : path!;

    /// <summary>Whether what the user typed names a file, where it could also be something else.</summary>
    public static bool IsFile(string text) => File.Exists(Paths.ExpandHome(text));

    /// <summary>The value of a positional argument. The parser puts a mistyped option there too.</summary>
    public static string? Operand(ParseResult parsed, Argument<string?> argument) =>
        parsed.GetValue(argument) is var value && value is ['-', '-', _, ..] && !Path.Exists(value)
            ? throw Failure.UnknownOption(value, parsed.CommandResult.Command)
            : value;

    public Stream Open()
    {
        if (IsStandardInput && StandardStream.In.IsTerminal)
        {
            Messages.Note("reading from the terminal; end with Ctrl-D");
        }

        try
        {
            return IsStandardInput
                ? StandardStream.In
                : new FileStream(Paths.Absolute(path!), FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            throw AuditException.Invalid($"cannot read {Name}: {CauseOf(error)}");
        }
    }

    public string ReadText(int maxBytes, bool keepLineEnds = false)
    {
        using var stream = Open();
        try
        {
            return keepLineEnds ? TextInput.ReadVerbatim(stream, maxBytes) : TextInput.ReadAll(stream, maxBytes);
        }
        catch (AuditException error)
        {
            throw error.At(Name);
        }
    }

    /// <summary>Reads the one event that the input must hold.</summary>
    public AuditEvent ReadOneEvent()
    {
        using var objects = new JsonObjectReader(Open());
        try
        {
            var item = objects.TryRead(out var json)
                ? AuditEvent.Parse(json)
                : throw AuditException.Invalid("expected one JSON object, and found nothing");
            return objects.TryRead(out _) ? throw AuditException.Invalid("expected one JSON object, and found a second") : item;
        }
        catch (AuditException error)
        {
            throw error.At($"{Name}, line {objects.Line}");
        }
    }

    private string CauseOf(Exception error)
    {
        var place = Paths.ExpandHome(path!);
        if (Directory.Exists(place))
        {
            return "it is a folder";
        }

        return Path.Exists(place) ? error.Message : "there is no such file";
    }
}
