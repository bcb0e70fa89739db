using Sealbook;
using Sealbook.Events;
using Sealbook.Verification;

await using var log = await AuditLog.OpenAsync("audit");

// The delegate is not called unless its intent is signed and on disk.
var note = new { path = "note.txt", text = "Buy milk" };
await log.RunAsync(new ToolCall("write_file", note) { User = "telegram:1001", Level = Level.Write },
    ct => File.WriteAllTextAsync(note.path, note.text, ct));

// Something that has already happened is one record.
await log.AppendAsync(new LlmRequest("small-model", inputTokens: 812, outputTokens: 64));

var report = LogVerifier.Verify("audit");
Console.WriteLine($"{report.Verdict}: {report.Records} records");
