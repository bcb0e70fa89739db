using System.Text;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Notifications;

/// <summary>The body for each kind of webhook. An agent chose some of the text, so none of it may ping, link or format.</summary>
internal static class WebhookBodies
{
    // Under Discord's 2,000 characters, which is the smallest of the three limits.
    private const int LongestText = 1800;

    // Discord's SUPPRESS_EMBEDS.
    private const int NoPreviews = 1 << 2;

    public static byte[] For(NotifyTarget target, Notification notification)
    {
        var text = Shortened(TerminalText.Escape($"Sealbook: {notification.Text}"));
        var json = new JsonBuffer().StartObject();
        return target.BodyFormat switch
        {
            WebhookFormat.Slack => Slack(json, text).EndObject().ToArray(),
            WebhookFormat.Discord => Discord(json, text).EndObject().ToArray(),
            WebhookFormat.Telegram => Telegram(json, text, target.ChatId).EndObject().ToArray(),
            _ => Encoding.UTF8.GetBytes(notification.ToJson()),
        };
    }

    private static string Shortened(string text)
    {
        if (text.Length <= LongestText)
        {
            return text;
        }

        var end = char.IsLowSurrogate(text[LongestText]) ? LongestText - 1 : LongestText;
        return $"{text[..end]}…";
    }

    // A plain_text block is shown as it is. The text beside it is what a phone shows, and takes these three escapes.
    private static JsonBuffer Slack(JsonBuffer json, string text) => json
        .Add("text", new StringBuilder(text).Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;").ToString())
        .Add("mrkdwn", false).Add("unfurl_links", false).Add("unfurl_media", false)
        .Name("blocks").StartArray().StartObject().Add("type", "section").Name("text").StartObject()
        .Add("type", "plain_text").Add("text", text.Replace('<', '‹').Replace('>', '›')).Add("emoji", false)
        .EndObject().EndObject().EndArray();

    // Nothing is parsed inside a code block, and without backticks the text cannot end it.
    private static JsonBuffer Discord(JsonBuffer json, string text) => json
        .Add("content", $"```\n{text.Replace('`', '\'')}\n```").Add("flags", NoPreviews)
        .Name("allowed_mentions").StartObject().Add("parse", Array.Empty<string>()).EndObject();

    // Telegram finds mentions, links and commands in plain text, but not in a preformatted entity. It counts UTF-16 units.
    private static JsonBuffer Telegram(JsonBuffer json, string text, string? chat) => json
        .Add("chat_id", chat).Add("text", text)
        .Name("entities").StartArray().StartObject().Add("type", "pre").Add("offset", 0).Add("length", text.Length)
        .EndObject().EndArray()
        .Name("link_preview_options").StartObject().Add("is_disabled", true).EndObject();
}
