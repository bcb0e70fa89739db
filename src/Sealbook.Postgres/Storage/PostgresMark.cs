using Sealbook.Postgres.Connecting;
using Sealbook.Storage;

namespace Sealbook.Postgres.Storage;

/// <summary>A row of <c>sealbook.marks</c>, which one machine holds at a time.</summary>
internal sealed class PostgresMark(SideSession.Held held, byte[] name, byte[]? value) : ISharedMark
{
    public byte[]? Value => value;

    public static PostgresMark? TryHold(Database database, string log, byte[] name, TimeSpan timeout) =>
        database.Marks.TryEnter($"mark {log} {Convert.ToHexString(name)}", timeout, held =>
            new PostgresMark(held, name, held.Execute("select mac from sealbook.marks where name = $1", name) as byte[]));

    public void Write(byte[] mac) => held.Execute("insert into sealbook.marks values ($1, $2) on conflict do nothing", name, mac);

    public void Dispose() => held.Dispose();
}
