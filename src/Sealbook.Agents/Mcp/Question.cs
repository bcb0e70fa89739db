using System.Globalization;
using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>A request for sampling or elicitation that a server makes inside an answer.</summary>
/// <param name="Name">What the client's answer will be filed under.</param>
/// <param name="Method">One of <see cref="Methods.Recorded"/>.</param>
/// <param name="Params">Its <c>params</c>.</param>
internal sealed record Question(string Name, string Method, JsonSlice Params)
{
    // Revision 2025-11-25 has it.
    private const int UrlElicitationRequired = -32042;

    /// <summary>Whether it sends the user to a web page, whatever its <c>mode</c> says.</summary>
    public bool IsVisit { get; private init; }

    public static bool AsksForVisits(JsonSlice error) =>
        double.TryParse(error.Get("code").Utf8(), NumberStyles.Float, CultureInfo.InvariantCulture, out var code)
        && code == UrlElicitationRequired;

    /// <summary>The web pages that an error wants the user to visit before the call is made again.</summary>
    /// <exception cref="AuditException">One of them could be read in two ways.</exception>
    public static List<Question> VisitsIn(JsonSlice error)
    {
        if (!AsksForVisits(error))
        {
            return [];
        }

        MemberNames.RequirePlain(error.Get("data"), ["elicitations"]);
        var listed = error.Get("data").Get("elicitations");
        if (listed.Exists() && listed.ValueKind != JsonValueKind.Array)
        {
            throw AuditException.Invalid("its elicitations are not an array");
        }

        var found = new OrderedDictionary<string, Question>();
        foreach (var visit in listed.Elements())
        {
            Message.CheckCall(Methods.Elicit, visit);
            var name = visit.TextAt("elicitationId") ?? $"#{found.Count}";
            if (!found.TryAdd(name, new Question(name, Methods.Elicit, visit) { IsVisit = true }))
            {
                throw AuditException.Invalid("two of its elicitations have the same id");
            }
        }

        return [.. found.Values];
    }

    /// <summary>Those of the <c>inputRequests</c> of a result or a task that are operations.</summary>
    /// <exception cref="AuditException">One of them could be read in two ways.</exception>
    public static List<Question> AllIn(JsonSlice holder)
    {
        var requests = holder.Get("inputRequests");
        MemberNames.RequirePlain(holder, ["inputRequests"]);
        MemberNames.RequirePlain(requests, []);
        var found = new List<Question>();
        foreach (var member in requests.Members())
        {
            MemberNames.RequirePlain(member.Value, ["method", "params"]);
            var question = new Question(member.Key(), member.Value.TextAt("method") ?? "", member.Value.Get("params"));
            Message.CheckCall(question.Method, question.Params);
            if (Methods.Recorded.Contains(question.Method))
            {
                found.Add(question);
            }
        }

        return found;
    }

    public AuditEvent Intent(AuditEvent shared, string? cause) =>
        IsVisit ? Intents.OfVisit(shared, Name, Params, cause) : Intents.Of(shared, Name, Method, Params, cause);
}
