using Workflow.Engine.Tables;
using Workflow.Expressions.Syntax;

namespace Workflow.Engine.Planning;

/// <summary>How a claim came out.</summary>
/// <param name="Verdict">holds, differs or fails.</param>
internal sealed record Judgement(string Verdict, string Measured, string? Note);

/// <summary>A claim, as a report and an audit see it.</summary>
internal interface IClaim
{
    string Says { get; }

    /// <summary>Who makes it; null for the study's own.</summary>
    string? Source { get; }

    /// <summary>What it is declared to depend on.</summary>
    IReadOnlyList<string> DependsOn { get; }

    Input Input { get; }

    Expression? Expect { get; }

    Expression? Where { get; }

    Judgement Judge(Table table);
}
