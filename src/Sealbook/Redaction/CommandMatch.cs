using System.Runtime.InteropServices;
using static Sealbook.Redaction.CommandPlace;

namespace Sealbook.Redaction;

/// <summary>Holds one rule against one command, and lists the words in the rule's places.</summary>
internal ref struct CommandMatch(ReadOnlySpan<char> text, ShellCommand command, CommandRule rule, NameRules names)
{
    private readonly ReadOnlySpan<char> _text = text;

    // The words after the program, and those after the rule's last verb.
    private ReadOnlySpan<ShellWord> _arguments;
    private ReadOnlySpan<ShellWord> _rest;

    public bool Matches(int program)
    {
        _arguments = CollectionsMarshal.AsSpan(command.Words)[(program + 1)..];
        if (rule.Wraps)
        {
            _arguments = _arguments[..NextOperand(_arguments, 0)];
        }

        _rest = _arguments;
        foreach (var verb in rule.Verbs)
        {
            var at = IndexOf(_rest, verb);
            if (at < 0)
            {
                return false;
            }

            _rest = _rest[(at + 1)..];
        }

        foreach (var flag in rule.Flags)
        {
            if (IndexOf(_arguments, flag) < 0)
            {
                return false;
            }
        }

        foreach (var word in rule.Absent)
        {
            if (IndexOf(CollectionsMarshal.AsSpan(command.Words), word) >= 0)
            {
                return false;
            }
        }

        return true;
    }

    public readonly List<ShellWord> WordsAt(CommandPlace place)
    {
        if (place.Condition == Conditions.NameIsSecret && !HasSecretName())
        {
            return [];
        }

        return place.Kind switch
        {
            Kinds.Option or Kinds.Prefix => OptionValues(place),
            Kinds.Operand => Slice(Operands(), place.Number - 1, 1),
            Kinds.OperandsFrom => Slice(Operands(), place.Number - 1, int.MaxValue),
            Kinds.LastOperand => Operands() is [.., var last] ? [last] : [],
            Kinds.Input => command.Input,
            Kinds.AfterName or Kinds.AfterField => AnnouncedValues(place.Kind),
            _ => [.. _arguments],
        };
    }

    private static List<ShellWord> Slice(List<ShellWord> words, int start, int count) =>
        start < words.Count ? words.GetRange(start, Math.Min(count, words.Count - start)) : [];

    private static bool Fits(ReadOnlySpan<char> word, string pattern) => pattern switch
    {
        ['*', ..] => word.EndsWith(pattern.AsSpan(1), StringComparison.OrdinalIgnoreCase),
        [.., '*'] => word.StartsWith(pattern.AsSpan(..^1), StringComparison.OrdinalIgnoreCase),
        ['-', var letter] => IsCluster(word) && word.Contains(letter),
        ['-', ..] => IsOption(word, pattern) || HasValueAfterSign(word, pattern),
        _ => word.Is(pattern),
    };

    /// <summary>One or more short options in one word: <c>-sSu</c>.</summary>
    private static bool IsCluster(ReadOnlySpan<char> word) =>
        word is ['-', _, ..] and not "-help" && word.Length <= 6 && word[1..].All(char.IsAsciiLetterOrDigit);

    // Case tells short options apart, but means nothing to PowerShell and Windows' programs.
    private static bool IsOption(ReadOnlySpan<char> word, string name) =>
        name is ['-', _] ? word.SequenceEqual(name) : word.Is(name);

    private static bool HasValueAfterSign(ReadOnlySpan<char> word, string name) =>
        word.At(name.Length) == '=' && IsOption(word[..name.Length], name);

    /// <summary>In <c>-pS3cret</c> but not in <c>-path</c>.</summary>
    private static bool HasGluedValue(ReadOnlySpan<char> word, string name) =>
        name is ['-', _] && word.StartsWith(name)
        && word.Skip(2, static c => c is '-' or (>= 'a' and <= 'z')) is var end && end < word.Length && word[end] != '=';

    private readonly int IndexOf(ReadOnlySpan<ShellWord> words, string[] patterns)
    {
        for (var i = 0; i < words.Length; i++)
        {
            foreach (var pattern in patterns)
            {
                if (Fits(words[i].In(_text), pattern))
                {
                    return i;
                }
            }
        }

        return -1;
    }

    private readonly List<ShellWord> OptionValues(CommandPlace place)
    {
        List<ShellWord> values = [];
        for (var i = 0; i < _arguments.Length; i++)
        {
            foreach (var name in place.Names)
            {
                if ((place.Kind == Kinds.Prefix ? RestAfter(name, i) : ValueOf(name, i)) is { } value)
                {
                    values.Add(value);
                }
            }
        }

        return values;
    }

    private readonly ShellWord? RestAfter(string prefix, int index) =>
        _arguments[index].In(_text).StartsWith(prefix) ? _arguments[index].From(prefix.Length) : null;

    private readonly ShellWord? ValueOf(string option, int index)
    {
        var word = _arguments[index].In(_text);
        if (HasValueAfterSign(word, option))
        {
            return _arguments[index].From(option.Length + 1);
        }

        var endsCluster = option is ['-', var letter] && IsCluster(word) && word[^1] == letter;
        if (endsCluster || IsOption(word, option))
        {
            return ValueAfter(_arguments, index);
        }

        return HasGluedValue(word, option) ? _arguments[index].From(option.Length) : null;
    }

    private readonly ShellWord? ValueAfter(ReadOnlySpan<ShellWord> words, int index) =>
        index + 1 < words.Length && !LongOptions.IsOption(words[index + 1].In(_text)) ? words[index + 1] : null;

    private readonly List<ShellWord> Operands()
    {
        List<ShellWord> operands = [];
        for (var i = NextOperand(_rest, 0); i < _rest.Length; i = NextOperand(_rest, i + 1))
        {
            operands.Add(_rest[i]);
        }

        return operands;
    }

    private readonly int NextOperand(ReadOnlySpan<ShellWord> words, int index)
    {
        while (index < words.Length && words[index].In(_text) is ['-', ..] option)
        {
            index += TakesValue(option) ? 2 : 1;
        }

        return Math.Min(index, words.Length);
    }

    private readonly bool TakesValue(ReadOnlySpan<char> option)
    {
        foreach (var name in rule.OptionsWithValues)
        {
            if (IsOption(option, name))
            {
                return true;
            }
        }

        foreach (var place in rule.Places)
        {
            if (place.Kind == Kinds.Option && IsOption(option, place.Names[0]))
            {
                return true;
            }
        }

        return Vocabulary.IsCommonValueOption(option);
    }

    private readonly List<ShellWord> AnnouncedValues(Kinds kind)
    {
        List<ShellWord> values = [];
        for (var i = 0; i < _rest.Length; i++)
        {
            if (ValueAfter(_rest, i) is { } value && Announces(kind, _rest[i].In(_text), value.In(_text)))
            {
                values.Add(value);
                i++;
            }
        }

        return values;
    }

    private readonly bool Announces(Kinds kind, ReadOnlySpan<char> name, ReadOnlySpan<char> value)
    {
        if (kind == Kinds.AfterField)
        {
            return FormFields.Judge(name, names).Hides(value) && !Vocabulary.IsSmallWord(value);
        }

        var isSetting = name is not ['-', ..] && !name.ContainsAny('=', ' ') && !Vocabulary.StartsWithVerb(name);
        if (!isSetting || Vocabulary.IsSmallWord(value) || !names.Judge(name).Hides(value))
        {
            return false;
        }

        return !Vocabulary.IsVague(name[(name.LastIndexOf('/') + 1)..]) || Looks.LikePassword(value);
    }

    private readonly bool HasSecretName()
    {
        foreach (var word in _rest)
        {
            if (word.In(_text) is not ['-', ..] && names.Judge(word.In(_text)) == Secrecy.Always)
            {
                return true;
            }
        }

        return false;
    }
}
