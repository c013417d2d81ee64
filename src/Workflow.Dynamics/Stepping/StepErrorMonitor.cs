using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Stepping;

/// <summary>
/// Warns of a step that is too coarse, from a sparse sample of the observed steps. It changes no state.
/// <para>
/// The error of a step is estimated by taking it again in two halves: |whole - halves| / (1 - 2^-p) for the order p
/// (Richardson). Its ratio to the step's own change is the relative error of the speed, and so about that of a period
/// or a rate. Evenly spaced samples show whether the typical step is too coarse. A rare fast phase would slip between
/// them, so each step that breaks the record of change is sampled too. That is not done in a model with resets, whose
/// variables run away towards their thresholds at no cost in accuracy.
/// </para>
/// </summary>
internal sealed class StepErrorMonitor
{
    // A sample costs three steps of a whole vector, so these keep it near 1% of a long run.
    private const int StepsPerSample = 4096;
    private const int FewestSamples = 7;
    private const int MostSamples = 64;
    private const int MostRecords = 100;

    /// <summary>Of a larger array, evenly spread elements are looked at.</summary>
    private const int MostElements = 256;

    /// <summary>An error below this share of the variable's range does not count.</summary>
    private const double Negligible = 1e-4;

    private readonly BatchState batch;
    private readonly ProbeRoutines routines;
    private readonly Routine restart;
    private readonly Routine step;
    private readonly LaneSamples[] lanes;
    private readonly bool watchesRecords;
    private readonly int order;

    public StepErrorMonitor(Kernel kernel, BatchState batch, IReadOnlyList<(long Start, long End)> observed)
    {
        this.batch = batch;
        routines = kernel.Probe!;
        restart = new Routine(routines.Restart, batch);
        step = new Routine(routines.Step, batch);
        order = kernel.Options.Method.Order;
        watchesRecords = !kernel.System.HasResets;
        lanes = [.. observed.Select(span => new LaneSamples(span.Start, span.End, routines.Variables.Length))];
        NextDue = lanes.Min(lane => lane.Next);
    }

    public long NextDue { get; private set; }

    // For a decay or a rotation, these are reached at about |lambda dt| = 0.08 and 0.4 by Euler's method, and at 1 and
    // 1.3 by RK4.
    private double TypicalLimit => order == 1 ? 0.04 : 0.01;

    private double WorstLimit => order == 1 ? 0.2 : 0.03;

    /// <summary>Samples the next step of each lane that is due, or whose last step broke its record.</summary>
    public void Sample(long position)
    {
        NextDue = long.MaxValue;
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            if (batch.IsRunning(lane))
            {
                Sample(lane, position);
                NextDue = Math.Min(NextDue, lanes[lane].Next);
            }
        }
    }

    /// <summary>Warns if a lane's samples call for it.</summary>
    public void Conclude(int lane)
    {
        foreach ((Variable variable, List<StepSample> samples) in routines.Variables.Zip(lanes[lane].ByVariable))
        {
            if (samples.Count > 0 && Judge(samples, lane) is { } finding)
            {
                string remedy = order == 1 ? "Take a smaller dt, or a method of higher order" : "Take a smaller dt";
                batch.Warn(lane, Topic.Step, $"the step is too coarse for {variable.Name}: {finding}. {remedy}");
                return;
            }
        }
    }

    private static string Percent(double share) => share < 1 ? $"{Numbers.Format(100 * share, 2)}%" : "over 100%";

    private void Sample(int lane, long position)
    {
        LaneSamples own = lanes[lane];
        ref double record = ref batch.Memory[ProbeRoutines.RecordChange, lane];
        double change = Math.Abs(batch.Memory[ProbeRoutines.Change, lane]);
        bool isRegular = position >= own.Next;
        if (!isRegular && change <= record)
        {
            return;
        }

        Probe(lane, position, isRegular);
        if (isRegular)
        {
            own.Next = position + own.Spacing;
        }
        else
        {
            own.Records++;
        }

        if (!watchesRecords || own.Records >= MostRecords)
        {
            record = double.MaxValue;
        }
        else if (!isRegular || record == double.MaxValue)
        {
            record = Math.Min(2 * change, double.MaxValue);
        }
    }

    private void Probe(int lane, long position, bool isRegular)
    {
        void Take(double start, double length)
        {
            batch.Memory[FixedStepRoutines.PartStart, lane] = position + start;
            batch.Memory[FixedStepRoutines.PartLength, lane] = length;
            batch.RunInLane(step, lane, position);
        }

        batch.RunInLane(restart, lane, position);
        Take(0, 1);
        batch.RunInLane(restart, lane, position);
        Take(0, 0.5);
        Take(0.5, 0.5);

        Memory memory = batch.Memory;
        double richardson = 1 / (1 - 1.0 / (1 << order));
        for (int n = 0; n < routines.Variables.Length; n++)
        {
            Buffer state = memory.Layout[routines.Variables[n].Symbol];
            Buffer whole = memory.Layout[routines.Whole[n]];
            Buffer halves = memory.Layout[routines.Halves[n]];
            long stride = (state.Space.Size + MostElements - 1) / MostElements;
            for (long element = 0; element < state.Space.Size; element += stride)
            {
                double value = memory[state, lane, element];
                double finer = memory[halves, lane, element];
                double error = richardson * Math.Abs(memory[whole, lane, element] - finer);
                if (double.IsFinite(error))
                {
                    lanes[lane]
                        .ByVariable[n]
                        .Add(new StepSample(position, value, Math.Abs(finer - value), error, isRegular));
                }
            }
        }
    }

    private string? Judge(List<StepSample> samples, int lane)
    {
        double range = samples.Max(sample => sample.Value) - samples.Min(sample => sample.Value);
        bool Counts(StepSample sample, double share) => sample.Error > share * range + 1e-12 * Math.Abs(sample.Value);
        StepSample worst = samples.MaxBy(sample => sample.Error);
        double share = worst.Error / samples.Max(sample => sample.Change);
        if (watchesRecords && share > WorstLimit && Counts(worst, Negligible))
        {
            string time = Numbers.Format(batch.TimeAt(lane, worst.Position), 6);
            return $"the step at t = {time} errs by {Percent(share)} of its fastest change";
        }

        // Errors of the typical step add up, so far smaller ones count.
        int regular = samples.Count(sample => sample.IsRegular);
        int coarse = samples.Count(sample =>
            sample.IsRegular && sample.Error > TypicalLimit * sample.Change && Counts(sample, Negligible / 100)
        );
        return coarse > regular / 2
            ? $"{coarse} of {regular} sampled steps err by more than {Percent(TypicalLimit)} of their change"
            : null;
    }

    private readonly record struct StepSample(long Position, double Value, double Change, double Error, bool IsRegular);

    private sealed class LaneSamples(long start, long end, int variables)
    {
        public long Spacing { get; } =
            Math.Max(1, (end - start) / Math.Clamp((end - start) / StepsPerSample, FewestSamples, MostSamples));

        public long Next { get; set; } = start;

        public int Records { get; set; }

        public List<StepSample>[] ByVariable { get; } =
        [.. Enumerable.Range(0, variables).Select(_ => new List<StepSample>())];
    }
}
