using System.Runtime.InteropServices;
using Sealbook.Platform;

namespace Sealbook.Tests.Storage;

public sealed class PlatformTests : IDisposable
{
    private readonly TestLog _home = new();

    public void Dispose() => _home.Dispose();

    [Theory]
    [InlineData(45, true)] // ENOTSUP
    [InlineData(25, true)] // ENOTTY
    [InlineData(22, true)] // EINVAL
    [InlineData(5, false)] // EIO
    [InlineData(28, false)] // ENOSPC
    public void On_macOS_a_plain_fsync_stands_in_only_where_a_full_one_is_not_offered(int error, bool fallsBack)
    {
        var plainSyncs = 0;

        var result = MacKernel.SyncOrFallBack(Fail, plain: () => plainSyncs++);

        Assert.Equal(fallsBack ? (0, 1) : (-1, 0), (result, plainSyncs));

        int Fail()
        {
            Marshal.SetLastPInvokeError(error);
            return -1;
        }
    }

    [Fact]
    public void A_tilde_is_expanded_only_where_a_shell_would()
    {
        Assert.Equal(Path.Join(Accounts.HomeOf("root"), "a"), Paths.Absolute("~root/a"));
        Assert.EndsWith("root", Accounts.HomeOf("root"));
        Assert.All(["~$draft.csv", "./~/a", "a/~"], path => Assert.Equal(Path.GetFullPath(path), Paths.Absolute(path)));
    }

    [Fact]
    public async Task A_mount_keeps_its_own_folders_and_is_emptied_for_a_new_log()
    {
        var archives = Directory.CreateDirectory(Path.Combine(_home.Folder, "audit", "lost+found")).Parent!.FullName;
        _home.Disk = new SimulatedDisk(_home.Home) { Mount = archives };
        await _home.AppendAgedAsync(2, 1);
        Assert.DoesNotContain("lost+found", _home.AssertIntact().ToJson());

        using (var store = new Sealbook.Storage.Files.FileLogStore(_home.Folder, _home.Disk))
        {
            using var writer = store.Lock(TimeSpan.Zero, create: false)!;
            writer.Quarantine("aside");
        }

        Assert.Empty(_home.Files);
        Assert.True(Directory.Exists(Path.Combine(archives, "lost+found")));
        Assert.Single(Directory.GetFiles(Path.Combine(_home.Folder, "aside", "audit")));
    }
}
