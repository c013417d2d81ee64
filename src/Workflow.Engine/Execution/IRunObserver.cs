namespace Workflow.Engine.Execution;

/// <summary>Is told how a run is going, from any thread.</summary>
public interface IRunObserver
{
    /// <summary>An observer that ignores everything.</summary>
    static IRunObserver Nobody { get; } = new Silence();

    /// <summary>Only for a stage that has something to compute.</summary>
    void Started(string stage, int points, string reason);

    /// <param name="points">How many more are done. A long point is reported in fractions.</param>
    void Advanced(string stage, double points);

    /// <summary>A message about the stage's jobs on a cluster.</summary>
    void Said(string stage, string text);

    void Finished(StageReport report);

    private sealed class Silence : IRunObserver
    {
        public void Started(string stage, int points, string reason) { }

        public void Advanced(string stage, double points) { }

        public void Said(string stage, string text) { }

        public void Finished(StageReport report) { }
    }
}
