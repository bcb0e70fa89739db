using System.Text;

namespace Sealbook.Agents.Hooks.Installing;

/// <summary>A shell command that is only a program and its arguments.</summary>
internal static class PlainCommand
{
    /// <summary>Its words. Null if it is more than a plain command.</summary>
    public static List<string>? Words(string command)
    {
        List<string> words = [];
        var word = new StringBuilder();
        for (var i = 0; i < command.Length; i++)
        {
            switch (command[i])
            {
                case ';' or '&' or '|' or '<' or '>' or '`' or '(' or '\n':
                    return null;
                case '\'' or '"':
                    var close = command.IndexOf(command[i], i + 1);
                    if (close < 0)
                    {
                        return null;
                    }

                    word.Append(command.AsSpan((i + 1)..close));
                    i = close;
                    break;
                case '\\' when i + 1 < command.Length:
                    word.Append(command[++i]);
                    break;
                case ' ':
                    EndWord();
                    break;
                default:
                    word.Append(command[i]);
                    break;
            }
        }

        EndWord();
        return words;

        void EndWord()
        {
            if (word.Length > 0)
            {
                words.Add(word.ToString());
                word.Clear();
            }
        }
    }
}
