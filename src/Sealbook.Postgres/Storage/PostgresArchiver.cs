using Sealbook.Json;
using Sealbook.Postgres.Connecting;
using Sealbook.Storage;

namespace Sealbook.Postgres.Storage;

/// <summary>Rewrites closed segments through <c>sealbook.prune</c>.</summary>
internal sealed class PostgresArchiver(SideSession.Held held) : IStoreArchiver
{
    public static PostgresArchiver? TryEnter(Database database, string log, TimeSpan timeout) =>
        database.Upkeep.TryEnter($"archives {log}", timeout, held =>
        {
            // What a killed process left may hold text that retention has since removed.
            held.Execute("delete from sealbook.staged s using sealbook.logs l where l.name = $1 and s.log = l.id", log);
            return new PostgresArchiver(held);
        });

    public IStagedSegment Stage(Segment closed, bool compress) => new Staged(held, ((PostgresSegment)closed).Extent);

    public void Dispose() => held.Dispose();

    private sealed class Staged(SideSession.Held held, Extent extent) : IStagedSegment
    {
        private readonly JsonBuffer _lines = new();
        private long _length;
        private bool _isSwapped;

        public void Write(ReadOnlySpan<byte> line)
        {
            if (_lines.Raw(line).Length >= Chunk.TargetLength)
            {
                Finish();
            }
        }

        // Staged rows need not be durable before the swap, whose commit makes them so.
        public void Finish()
        {
            foreach (var chunk in Chunk.Split(_lines.Span, _length))
            {
                held.Execute(
                    "insert into sealbook.staged select $1, $2, $3, $4, $5 from set_config('synchronous_commit', 'off', true)",
                    extent.Log,
                    extent.Number,
                    chunk.Start,
                    chunk.FirstSeq,
                    chunk.Lines);
                _length = chunk.End;
            }

            _lines.Rewind();
        }

        public void Swap()
        {
            held.Execute("select from sealbook.prune($1, $2, $3)", extent.Log, extent.Number, extent.Version);
            _isSwapped = true;
        }

        public void Dispose()
        {
            try
            {
                if (!_isSwapped)
                {
                    held.Execute("delete from sealbook.staged where log = $1 and segment = $2", extent.Log, extent.Number);
                }
            }
            catch (IOException)
            {
                // The failure that abandoned these rows is on its way to the caller, and the next pass sweeps them.
            }
        }
    }
}
