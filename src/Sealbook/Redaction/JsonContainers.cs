using Sealbook.Json;

namespace Sealbook.Redaction;

internal static class JsonContainers
{
    public static JsonBuffer Open(this JsonBuffer output, bool isObject) => isObject ? output.StartObject() : output.StartArray();

    public static JsonBuffer Close(this JsonBuffer output, bool isObject) => isObject ? output.EndObject() : output.EndArray();
}
