using Sealbook.Guard.State;
using Sealbook.Json;

namespace Sealbook.Tests.Guard;

public sealed class TableTests
{
    private int _parsed;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_table_that_goes_through_the_cache_again_and_again_behaves_as_a_dictionary(int seed)
    {
        var random = new Random(seed);
        var (table, model) = (NewTable(), new Dictionary<string, Row>());
        for (var step = 0; step < 3000; step++)
        {
            var row = new Row($"k{random.Next(60)}", TestLog.Day1.AddMinutes(random.Next(100)), $"t\t{random.Next(9)}\n");
            switch (random.Next(12))
            {
                case < 5:
                    table.Set(model[row.Id] = row);
                    break;
                case < 7:
                    Assert.Equal(model.GetValueOrDefault(row.Id), table.Remove(row.Id));
                    model.Remove(row.Id);
                    break;
                case 7:
                    var digit = row.Text[2..3];
                    Assert.Equal(
                        InOrder(model, other => other.Text == row.Text), table.Search(digit, other => other.Text == row.Text));
                    break;
                case 8:
                    var now = TestLog.Day1.AddMinutes(random.Next(8));
                    Assert.Equal(
                        InOrder(model, other => other.Time <= now).Count(due => model.Remove(due.Id)), table.Expire(now));
                    break;
                case 9:
                    table = ThroughCache(table);
                    break;
                default:
                    Assert.Equal(model.GetValueOrDefault(row.Id), table.Find(row.Id));
                    break;
            }

            Assert.Equal((model.Count, model.Values.Sum(other => other.Id.Length)), (table.Count, table.Bytes));
        }

        Assert.Equal(InOrder(model, _ => true), table.InOrder);
    }

    [Fact]
    public void A_process_parses_only_the_rows_that_it_asks_about()
    {
        var table = NewTable();
        Enumerable.Range(0, 10_000).ToList().ForEach(i => table.Set(new Row($"k{i}", TestLog.Day1, $"text-{i}-")));
        table = ThroughCache(table);

        table.Set(new Row("new", TestLog.Day1, ""));
        Assert.NotNull(table.Remove("k77"));
        Assert.Single(table.Search("text-4321-", row => row.Text == "text-4321-"));
        Assert.Empty(table.DueAt(TestLog.Day1.AddMinutes(-1)));

        Assert.Equal(10_000, ThroughCache(table).Count);
        Assert.Equal(2, _parsed);
    }

    private static List<Row> InOrder(Dictionary<string, Row> model, Func<Row, bool> passes) =>
        [.. model.Values.Where(passes).OrderBy(row => row.Time).ThenBy(row => row.Id, StringComparer.Ordinal)];

    private Table<Row> ThroughCache(Table<Row> table)
    {
        var rows = new JsonBuffer().Raw("another table's\n");
        var json = table.WriteMember(new JsonBuffer().StartObject(), "rows", rows).EndObject();
        var read = NewTable();
        read.ReadMember(JsonText.Parse(json.Span), "rows", rows.ToArray());
        return read;
    }

    private Table<Row> NewTable() => new(
        new RowFormat<Row>(
            row => row.Id,
            row => row.Time,
            row => row.Id.Length,
            json =>
            {
                _parsed++;
                return new Row(json.Text("id"), json.Time("at"), json.Text("text"));
            },
            (row, json) => json.Add("id", row.Id).Add("at", row.Time).Add("text", row.Text)),
        new Cap("rows", int.MaxValue, int.MaxValue));

    private sealed record Row(string Id, DateTimeOffset Time, string Text);
}
