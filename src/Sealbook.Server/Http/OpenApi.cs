using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Query.Filters;
using Sealbook.Server.Access;

namespace Sealbook.Server.Http;

/// <summary>Writes the OpenAPI description from the tables that the server itself works from.</summary>
internal static class OpenApi
{
    public static byte[] Describe(IEnumerable<Route> routes, string basePath)
    {
        var json = new JsonBuffer(64 * 1024).StartObject().Add("openapi", "3.1.0").Name("info").StartObject()
            .Add("title", "Sealbook").Add("version", typeof(OpenApi).Assembly.GetName().Version!.ToString(3))
            .Add("summary", "The audit log for AI agents. Start an action only after its intent is answered with 200.")
            .EndObject();
        if (basePath.Length > 0)
        {
            json.AddObjects("servers", [basePath], (path, server) => server.Add("url", path));
        }

        json.Name("paths").StartObject();
        foreach (var path in routes.GroupBy(route => route.Pattern))
        {
            path.Aggregate(
                json.Name(path.Key.Replace("*", "", StringComparison.Ordinal)).StartObject(), WriteOperation).EndObject();
        }

        using var stored = typeof(OpenApi).Assembly.GetManifestResourceStream("schemas.json")!;
        var schemas = Payload.Parse(TextInput.ReadAll(stored, int.MaxValue)).ToElement();
        json.EndObject().Name("components").StartObject()
            .Name("securitySchemes").Raw("""{"token":{"type":"http","scheme":"bearer"}}"""u8).Name("schemas").StartObject();
        return WriteEvent(json).AddMembers(schemas, except: []).EndObject().EndObject().EndObject().ToArray();
    }

    private static JsonBuffer WriteOperation(JsonBuffer json, Route route)
    {
        var steps = route.Pattern.Replace(Route.Log + "/", "", StringComparison.Ordinal).Split('/', '.', '{', '}', '*');
        var name = string.Concat(steps.Where(step => step is not ("" or "v1")).Select(s => char.ToUpperInvariant(s[0]) + s[1..]));
        json.Name(route.Method.ToLowerInvariant()).StartObject()
            .Add("operationId", route.Method.ToLowerInvariant() + name).Add("summary", route.Summary)
            .Add("tags", [route.Needs >= Permission.Write ? route.Needs.Word() : "general"])
            .Name("security").Raw(route.Needs == Permission.None ? "[]"u8 : """[{"token":[]}]"""u8);
        WriteParameters(json.Name("parameters").StartArray(), route).EndArray();
        if (route.Body is { } body)
        {
            Content(json.Name("requestBody").StartObject(), body).EndObject();
        }

        Response(json.Name("responses").StartObject(), "200", "Done", route.Answer);
        if (route.Answer == "Admission")
        {
            Response(json, "202", "The operation waits for a confirmation, and must not run yet", route.Answer);
        }

        return Response(json, "default", "An error. After a write, the action must not run", "Problem").EndObject().EndObject();
    }

    private static JsonBuffer WriteParameters(JsonBuffer json, Route route)
    {
        foreach (var step in route.Pattern.Split('/').Where(step => step.StartsWith('{')))
        {
            Parameter("path", new(step.Trim('{', '}', '*'), "string", step == "{log}" ? "The log's name, such as default" : ""));
        }

        Array.ForEach(route.Query, parameter => Parameter("query", parameter));
        if (route.IsFiltered)
        {
            foreach (var facet in Facet.All)
            {
                Parameter("query", new(facet.Name, facet.Comparison == Comparison.Switch ? "boolean" : "array", facet.Help));
            }
        }

        if (route.IsRetriable)
        {
            Parameter("header", new("Idempotency-Key", "string", "A repeat with the same key is recorded once"));
        }

        return json;

        void Parameter(string place, QueryParameter parameter) => json.StartObject()
            .Add("name", parameter.Name).Add("in", place).Add("required", place == "path" ? true : null)
            .Add("description", parameter.Description is "" ? null : parameter.Description)
            .Name("schema").StartObject().Add("type", parameter.Type)
            .Value(parameter.Type == "array" ? "\"items\":{\"type\":\"string\"}"u8 : []).EndObject().EndObject();
    }

    private static JsonBuffer Response(JsonBuffer json, string status, string description, string? schema)
    {
        json.Name(status).StartObject().Add("description", description);
        return (schema is null ? json : Content(json, schema)).EndObject();
    }

    private static JsonBuffer Content(JsonBuffer json, string schema)
    {
        var isMediaType = schema.Contains('/', StringComparison.Ordinal);
        var jsonType = schema == "Problem" ? "application/problem+json" : "application/json";
        var type = isMediaType ? schema : jsonType;
        return json.Name("content").StartObject().Name(type).StartObject().Name("schema").StartObject()
            .Add("$ref", isMediaType ? null : $"#/components/schemas/{schema}").EndObject().EndObject().EndObject();
    }

    private static JsonBuffer WriteEvent(JsonBuffer json)
    {
        json.Name("Event").StartObject().Add("type", "object")
            .Add("description", "An event, an intent or an outcome. Unknown members go into details.")
            .Name("properties").StartObject();
        foreach (var info in MemberInfo.All)
        {
            if (info.Kind != MemberKind.Own)
            {
                WriteKind(json.Name(info.Name).StartObject(), info).EndObject();
            }
        }

        return json.EndObject().EndObject();
    }

    private static JsonBuffer WriteKind(JsonBuffer json, MemberInfo info) => info.Kind switch
    {
        MemberKind.Word => info.Words.Words.Aggregate(
            json.Name("enum").StartArray(),
            (list, word) => long.TryParse(word, out var number) ? list.Number(number) : list.String(word)).EndArray(),
        MemberKind.Flag => json.Add("type", "boolean"),
        MemberKind.Integer => json.Add("type", "integer"),
        MemberKind.Decimal => json.Add("type", "number"),
        MemberKind.Time => json.Add("type", "string").Add("format", "date-time"),
        MemberKind.Authorization or MemberKind.Confirmation => json.Add("type", "object"),
        MemberKind.Json => json.Add("description", "Any JSON value"),
        _ => json.Add("type", "string"),
    };
}
