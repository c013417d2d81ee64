using Workflow.Dynamics.Terms;
using Workflow.Expressions.Syntax;

namespace Workflow.Dynamics.Models;

/// <summary>A division that the user typed, to point at should it turn out to be 0/0.</summary>
internal sealed record Quotient(Term Numerator, Term Denominator, Expression Written);
