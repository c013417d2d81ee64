using YamlDotNet.Core;
using YamlDotNet.Core.Tokens;

namespace Workflow.Engine.Yaml;

/// <summary>
/// Keeps anchors from YamlDotNet's parser, which refuses the valid <c>{a: &amp;x 1, b: 2}</c>, and hands them out by
/// their place.
/// </summary>
internal sealed class AnchorlessScanner(string text) : IScanner
{
    private readonly Scanner scanner = new(new StringReader(text));
    private readonly Queue<Anchor> anchors = [];

    public Mark CurrentPosition => scanner.CurrentPosition;

    public Token? Current => scanner.Current;

    /// <summary>The name of the anchor on the node that starts here.</summary>
    public string? AnchorAt(Mark start) =>
        anchors.TryPeek(out Anchor? next) && next.End.Index <= start.Index ? anchors.Dequeue().Value.Value : null;

    public bool MoveNext()
    {
        if (Current is not null)
        {
            ConsumeCurrent();
        }

        return MoveNextWithoutConsuming();
    }

    public bool MoveNextWithoutConsuming()
    {
        while (true)
        {
            bool moved = scanner.MoveNextWithoutConsuming();
            if (!moved || Current is not Anchor anchor)
            {
                return moved;
            }

            anchors.Enqueue(anchor);
            ConsumeCurrent();
        }
    }

    public void ConsumeCurrent() => scanner.ConsumeCurrent();
}
