using Workflow.Engine.Tables;

namespace Workflow.Stages.Reading;

/// <summary>The analysis of one point's trace, for a kind that looks at each row once.</summary>
internal interface IRowAnalysis
{
    /// <summary>The same Row is reused for each row: copy what you keep.</summary>
    void Add(int unit, double time, Row row);

    /// <summary>Is called after the last row.</summary>
    void End() { }
}
