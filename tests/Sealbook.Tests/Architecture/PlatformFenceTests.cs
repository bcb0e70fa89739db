using System.Text.RegularExpressions;

namespace Sealbook.Tests.Architecture;

/// <summary>A port to another operating system must have only the two <c>Platform</c> folders to change.</summary>
public sealed class PlatformFenceTests
{
    private static readonly string[] Fenced = ["src/Sealbook/Platform/", "src/Sealbook.Cli/Platform/"];

    private static readonly (string Kind, Regex Pattern)[] SystemKnowledge =
    [
        ("native code", new(@"\b(LibraryImport|DllImport|NativeLibrary|NativeMemory|SafeFileHandle)\b|\bMarshal\.|delegate\*")),
        ("system calls", new(@"\b(Libc|Posix|Kernel|LinuxKernel|MacKernel)\.")),
        ("signals", new(@"\bPosixSignal")),
        ("modes and inodes", new(@"Unix(File|Create)Mode|\bSetMode\(|\bDisk\.Private|\.Inode\b")),
        ("which system it is", new(@"\b(OperatingSystem|RuntimeInformation|OSPlatform)\.|\bEnvironment\.OSVersion")),
        ("the system's own files", new(@"(?<!\\)""/(proc|sys)/|(?<!\\)""/proc""|""/dev/fd/")),
        ("the search path", new(@"Variable\(""PATH""\)")),
    ];

    [Fact]
    public void Only_the_platform_folders_know_the_operating_system()
    {
        var outside = Directory.GetFiles(Path.Combine(Repository.Root, "src"), "*.cs", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Repository.Root, path))
            .Where(path => !Fenced.Any(folder => path.StartsWith(folder, StringComparison.Ordinal)))
            .ToList();

        var breaches = outside.SelectMany(path => File.ReadLines(Path.Combine(Repository.Root, path)).Index()
            .Where(line => KnowledgeIn(line.Item) is not null)
            .Select(line => $"{path}:{line.Index + 1}: {KnowledgeIn(line.Item)}"));

        Assert.Contains("src/Sealbook.Cli/Program.cs", outside);
        Assert.True(!breaches.Any(), $"Move these behind a Platform folder:\n{string.Join('\n', breaches)}");
    }

    [Theory]
    [InlineData("""[LibraryImport("libc", EntryPoint = "poll")]""", "native code")]
    [InlineData("""var here = Platform.Libc.RealPath(".");""", "system calls")]
    [InlineData("PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);", "signals")]
    [InlineData("var mode = File.GetUnixFileMode(path);", "modes and inodes")]
    [InlineData("var size = OperatingSystem.IsLinux() ? 4096 : 512;", "which system it is")]
    [InlineData("""File.ReadAllText($"/proc/{id}/stat");""", "the system's own files")]
    [InlineData("""Environment.GetEnvironmentVariable("PATH")""", "the search path")]
    [InlineData("var bytes = MemoryMarshal.AsBytes(hashes);", null)]
    [InlineData("    // OperatingSystem.IsLinux() may be spoken of", null)]
    public void The_fence_notices_each_kind_of_breach(string line, string? kind) => Assert.Equal(kind, KnowledgeIn(line));

    private static string? KnowledgeIn(string line) => line.TrimStart().StartsWith("//", StringComparison.Ordinal)
        ? null
        : Array.Find(SystemKnowledge, known => known.Pattern.IsMatch(line)).Kind;
}
