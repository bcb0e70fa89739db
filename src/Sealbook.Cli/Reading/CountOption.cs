using System.CommandLine;
using System.Globalization;

namespace Sealbook.Cli.Reading;

/// <summary>A flag that takes a number of rows.</summary>
internal sealed class CountOption : Option<string>
{
    private readonly int _least;

    public CountOption(string flag, string description, int least, params string[] aliases)
        : base(flag, aliases)
    {
        _least = least;
        Description = description;
        HelpName = "N";
    }

    /// <summary>Null when the flag was not given.</summary>
    public int? Of(ParseResult parsed)
    {
        if (parsed.GetValue(this) is not { } text)
        {
            return null;
        }

        return int.TryParse(text, CultureInfo.InvariantCulture, out var count) && count >= _least
            ? count
            : throw AuditException.Invalid($"{Name} must be a whole number from {_least} to {int.MaxValue}");
    }
}
