using System.Globalization;

namespace Sealbook.Redaction;

/// <summary>A place in a command, and which part of the word in that place counts.</summary>
internal sealed record CommandPlace(CommandPlace.Kinds Kind)
{
    public enum Kinds
    {
        Option,

        /// <summary>The rest of a word that starts with one of the names.</summary>
        Prefix,
        Operand,
        OperandsFrom,
        LastOperand,
        Input,

        /// <summary>The word after a secret name.</summary>
        AfterName,

        /// <summary>The word after the selector or label of a password field.</summary>
        AfterField,
        EveryWord,
    }

    public enum Parts
    {
        Whole,
        FirstLine,

        /// <summary>After the colon, and before it too when a token stands for the user.</summary>
        Login,

        /// <summary>Oracle's <c>user/password@service</c>.</summary>
        OracleLogin,
        AfterSeparator,

        /// <summary>After the equals sign, unless the name or the value says that it is no secret.</summary>
        Assigned,
    }

    public enum Conditions
    {
        None,
        LooksLikePassword,
        LooksRandom,

        /// <summary>Another word of the command is a secret name.</summary>
        NameIsSecret,

        /// <summary>Without an equals sign, curl's cookie is a file.</summary>
        HasEqualsSign,
    }

    public string[] Names { get; private init; } = [];

    /// <summary>Which operand, from 1.</summary>
    public int Number { get; private init; }

    public Parts Part { get; private init; }

    public char Separator { get; private init; }

    /// <summary>A word without the separator counts whole.</summary>
    public bool SeparatorIsOptional { get; private init; }

    public Conditions Condition { get; private init; }

    public static CommandPlace Parse(string text)
    {
        var open = text.IndexOf('(');
        return open < 0 ? Where(text) : Where(text[..open]).With(text[(open + 1)..^1]);
    }

    private static CommandPlace Where(string text) => text switch
    {
        "stdin" => new(Kinds.Input),
        "named" => new(Kinds.AfterName),
        "field" => new(Kinds.AfterField),
        "words" => new(Kinds.EveryWord),
        "#last" => new(Kinds.LastOperand),
        ['#', .. var number, '+'] => new(Kinds.OperandsFrom) { Number = int.Parse(number, CultureInfo.InvariantCulture) },
        ['#', .. var number] => new(Kinds.Operand) { Number = int.Parse(number, CultureInfo.InvariantCulture) },
        [.. var prefix, '*'] => new(Kinds.Prefix) { Names = [prefix] },
        ['-' or '/', ..] => new(Kinds.Option) { Names = text.Split('|') },
        _ => throw new FormatException($"'{text}' is not a place in a command."),
    };

    private CommandPlace With(string note) => note switch
    {
        [.. var rest, '?'] => With(rest) with { SeparatorIsOptional = true },
        "line" => this with { Part = Parts.FirstLine },
        "line,guess" => With("line").With("guess"),
        "user:" => this with { Part = Parts.Login, Separator = ':' },
        "user/" => this with { Part = Parts.OracleLogin, Separator = '/' },
        "name=" => this with { Part = Parts.Assigned, Separator = '=' },
        "user%" or "user," or "file:" => this with { Part = Parts.AfterSeparator, Separator = note[^1] },
        "guess" => this with { Condition = Conditions.LooksLikePassword },
        "random" => this with { Condition = Conditions.LooksRandom },
        "named" => this with { Condition = Conditions.NameIsSecret },
        "cookie" => this with { Condition = Conditions.HasEqualsSign },
        _ => throw new FormatException($"'{note}' is not a part of a word."),
    };
}
