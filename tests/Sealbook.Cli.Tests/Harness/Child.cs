using System.Diagnostics;
using System.Text;
using System.Text.Json;

namespace Sealbook.Cli.Tests;

/// <summary>What a process left.</summary>
internal sealed record Finished(int ExitCode, string Out, string Error)
{
    public string[] Lines => Out.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    public JsonElement Json => JsonElement.Parse(Out);

    public List<JsonElement> JsonLines => [.. Lines.Select(line => JsonElement.Parse(line))];

    public Finished Exits(int expected = 0)
    {
        Assert.True(ExitCode == expected, $"Expected exit {expected}, got {ExitCode}.\nstdout: {Out}\nstderr: {Error}");
        return this;
    }
}

/// <summary>A running process whose output is collected as it comes.</summary>
internal sealed class Child : IDisposable
{
    private readonly Process _process;
    private readonly StringBuilder _out = new();
    private readonly StringBuilder _error = new();
    private readonly Thread[] _readers;

    public Child(ProcessStartInfo start)
    {
        (start.RedirectStandardInput, start.RedirectStandardOutput, start.RedirectStandardError) = (true, true, true);
        start.StandardInputEncoding = start.StandardOutputEncoding = start.StandardErrorEncoding = new UTF8Encoding(false);
        _process = Process.Start(start)!;
        _readers = [Collect(_process.StandardOutput.BaseStream, _out), Collect(_process.StandardError.BaseStream, _error)];
    }

    public int Id => _process.Id;

    public bool HasExited => _process.HasExited;

    public string Out => Read(_out);

    public string Error => Read(_error);

    public void Send(string text)
    {
        try
        {
            _process.StandardInput.Write(text);
        }
        catch (IOException)
        {
            // It stopped reading; its exit status says why.
        }
    }

    /// <summary>Sends a signal by name, such as TERM.</summary>
    public void Signal(string name)
    {
        using var kill = Process.Start("bash", ["-c", $"kill -{name} {Id}"]);
        kill.WaitForExit();
    }

    public void Kill() => _process.Kill();

    /// <summary>Sends the last input, closes stdin, and waits for the end.</summary>
    public Finished Finish(string input = "")
    {
        Send(input);
        _process.StandardInput.BaseStream.Dispose();
        Assert.True(
            _process.WaitForExit(Wait.Patience * 4) && _readers.All(reader => reader.Join(Wait.Patience)),
            $"It did not end. stderr: {Error}");
        return new Finished(_process.ExitCode, Out, Error);
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.Dispose();
    }

    private static string Read(StringBuilder text)
    {
        lock (text)
        {
            return text.ToString();
        }
    }

    private static Thread Collect(Stream stream, StringBuilder text)
    {
        var thread = new Thread(() =>
        {
            // A StreamReader waits for more whenever a read fills its buffer, which would hold back the last line.
            var (bytes, chars, decoder) = (new byte[16 * 1024], new char[16 * 1024 + 4], Encoding.UTF8.GetDecoder());
            for (var count = stream.Read(bytes); count > 0; count = stream.Read(bytes))
            {
                lock (text)
                {
                    text.Append(chars, 0, decoder.GetChars(bytes, 0, count, chars, 0));
                }
            }
        })
        {
            IsBackground = true,
        };
        thread.Start();
        return thread;
    }
}
