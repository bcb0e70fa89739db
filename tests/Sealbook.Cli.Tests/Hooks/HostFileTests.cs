using System.Text;
using System.Text.RegularExpressions;
using Sealbook.Agents.Hooks;
using Sealbook.Json;

namespace Sealbook.Cli.Tests.Hooks;

public sealed class HostFileTests
{
    [Fact]
    public void Only_its_own_folder_and_the_list_name_a_host()
    {
        var hosts = KnownHosts.All.SelectMany(host => new[] { $"\\b{host.GetType().Name}\\b", $"\"{host.Name}\"" });
        var mention = new Regex(string.Join('|', hosts));
        string[] folders = ["src/Sealbook.Agents/Hooks", "src/Sealbook.Cli/Commands/Hooks"];

        var naming = folders
            .SelectMany(folder => Directory.GetFiles(Path.Combine(Repository.Root, folder), "*.cs", SearchOption.AllDirectories))
            .Where(file => File.ReadLines(file).Any(line => mention.IsMatch(line.Split("//")[0])))
            .Select(Path.GetFileNameWithoutExtension);

        // The base class takes its default denial from the first host.
        string[] expected = [.. KnownHosts.All.Select(host => host.GetType().Name), nameof(KnownHosts), nameof(HookHost)];
        Assert.Equal(expected.Order(), naming.Order());
    }

    [Fact]
    public void A_long_list_of_digits_is_read_with_no_memory_for_each_digit()
    {
        var digits = $"[{string.Join(',', Enumerable.Repeat('1', 1_000_000))}]";
        var input = new MemoryStream(Encoding.UTF8.GetBytes($$$"""{"tool_name":"t","tool_input":{"a":{{{digits}}}}}"""));
        var received = new JsonBuffer((int)input.Length);
        var before = GC.GetAllocatedBytesForCurrentThread();

        CallShape.Of(HookedTool.Of(HookPayload.Read(input, received)));

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, input.Length / 2);
    }

    [Fact]
    public void A_long_input_has_one_shape_in_any_order_of_its_members_and_another_once_changed()
    {
        var text = new string('x', 2_000_000);

        var shape = ShapeOf($$"""{"path":"a","content":"{{text}}"}""");

        Assert.Equal(shape, ShapeOf($$"""{"content":"{{text}}","path":"a"}"""));
        Assert.NotEqual(shape, ShapeOf($$"""{"path":"a","content":"{{text}}y"}"""));

        static string ShapeOf(string input) => CallShape.Of(new("Write", null, Payload.Parse(input).ToSlice(), IsMcp: false));
    }
}
