using System.Runtime.InteropServices;

namespace Sealbook.Platform;

/// <summary>The system's list of accounts. A container may have no entry for this process, or no list at all.</summary>
internal static unsafe partial class Accounts
{
    // Room for the text of one entry, and more words than any system's struct passwd has.
    private const int TextBytes = 16 * 1024;
    private const int EntryWords = 16;

    public static string? OwnName => Find(name: null)?.Name;

    public static string? OwnHome => Find(name: null)?.Home;

    public static string? HomeOf(string name) => Find(name)?.Home;

    private static Entry? Find(string? name)
    {
        var text = stackalloc byte[TextBytes];
        var entry = stackalloc nint[EntryWords];
        var error = name is null
            ? FindById(OwnId(), entry, text, TextBytes, out var found)
            : FindByName(name, entry, text, TextBytes, out found);
        if (error != 0 || found == 0)
        {
            return null;
        }

        var homeWord = OperatingSystem.IsMacOS() ? 6 : 4;
        return new Entry(TextAt(entry[0]), TextAt(entry[homeWord]));
    }

    private static string? TextAt(nint address) => Marshal.PtrToStringUTF8(address) is { Length: > 0 } text ? text : null;

    [LibraryImport("libc", EntryPoint = "geteuid")]
    private static partial uint OwnId();

    [LibraryImport("libc", EntryPoint = "getpwuid_r")]
    private static partial int FindById(uint id, nint* entry, byte* text, nuint size, out nint found);

    [LibraryImport("libc", EntryPoint = "getpwnam_r", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int FindByName(string name, nint* entry, byte* text, nuint size, out nint found);

    private sealed record Entry(string? Name, string? Home);
}
