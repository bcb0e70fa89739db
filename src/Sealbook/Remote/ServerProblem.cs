using System.Net;
using System.Text.Json;
using Sealbook.Events;
using Sealbook.Json;

namespace Sealbook.Remote;

/// <summary>An error that a server answered with, under its own code.</summary>
internal sealed class ServerProblem(JsonElement details) : AuditException(details.Text("code"), details.Text("detail"))
{
    public JsonElement Details => details;

    /// <summary>Null when the answer is not one of Sealbook's, as a proxy's is not.</summary>
    public static AuditException? Read(HttpStatusCode status, byte[] body)
    {
        try
        {
            var json = JsonText.Parse(body);
            return status == HttpStatusCode.Conflict && json.Optional("result") is not null
                ? new RefusedException(
                    json.Text("code"), json.Text("reason"), json.Word<AuditResult>("result"), Receipt.Read(json))
                : new ServerProblem(json);
        }
        catch (Exception error) when (error.IsShapeError())
        {
            return null;
        }
    }
}
