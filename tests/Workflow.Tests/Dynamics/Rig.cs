using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Lyapunov;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Tests.Dynamics;

/// <summary>
/// A model and its run, without files. Each point has its own value of the name p, and its own random numbers.
/// </summary>
/// <param name="Initial">As "x = 1; y = 2".</param>
internal sealed record Rig(string Equations, string Initial)
{
    public string Parameters { get; init; } = "";

    public (string Name, int Size, Edge Edge)[] Indices { get; init; } = [];

    public (string When, string? Do, string? DeadTime)[] Events { get; init; } = [];

    public double[] Points { get; init; } = [0];

    public KernelOptions Options { get; init; } = new(Method.Rk4);

    public double Dt { get; init; } = 1;

    public double Transient { get; init; }

    public long Every { get; init; }

    public static IEnumerable<KernelOptions> EveryWayToRun(Method method) =>
        from lanes in new[] { Lanes.Points, Lanes.Units }
        from bits in new[] { 512, 256, 128 }
        select new KernelOptions(method) { Lanes = lanes, VectorBits = bits };

    public SizedModel Read(Mistakes mistakes)
    {
        static Snippet Text(string text) => Snippet.Of(text, "model");
        static ValueText[] Values(string list) =>
            [
                .. list.Split(';', StringSplitOptions.RemoveEmptyEntries)
                    .Select(entry => entry.Split('=', 2, StringSplitOptions.TrimEntries))
                    .Select(p => new ValueText(Text(p[0]), Text(p[1]))),
            ];
        var text = new ModelText(Text(Equations))
        {
            Parameters = Values(Parameters),
            Initial = Values(Initial),
            Indices = [.. Indices.Select(index => new IndexText(Text(index.Name), Text($"{index.Size}"), index.Edge))],
            Events =
            [
                .. Events.Select(
                    (e, n) =>
                        new EventText(
                            Text($"event{n}"),
                            Text(e.When),
                            e.Do is null ? null : Text(e.Do),
                            e.DeadTime is null ? null : Text(e.DeadTime)
                        )
                ),
            ],
        };
        return new Model(text, new Surroundings(["p"], []), mistakes).At(_ => Points[0]);
    }

    /// <param name="observed">Names or expressions; the variables if there are none.</param>
    public Trace[] Run(double duration, params string[] observed)
    {
        (SizedModel model, DynamicalSystem system) = Build(observed);
        return InBatches(model, system, duration, (kernel, runs) =>
        {
            Trace[] traces = [.. runs.Select(_ => new Trace(system))];
            return Simulation
                .Run(kernel, runs, traces)
                .Zip(traces, (outcome, trace) => trace with { Outcome = outcome });
        });
    }

    public Exponent[] Spectrum(double duration, int exponents)
    {
        (SizedModel model, DynamicalSystem system) = Build([]);
        (Outcome outcome, Exponent[] found) = InBatches(
            model,
            Workflow.Dynamics.Lyapunov.Spectrum.WithTangents(system, exponents),
            duration,
            (kernel, runs) => Workflow.Dynamics.Lyapunov.Spectrum.Measure(kernel, runs)
        )[0];
        Assert.Null(outcome.Failure);
        return found;
    }

    private (SizedModel, DynamicalSystem) Build(string[] observed)
    {
        var mistakes = new Mistakes();
        SizedModel model = Read(mistakes);
        IEnumerable<string> wanted =
            observed.Length > 0 ? observed : model.System.Variables.Where(v => !v.IsHidden).Select(v => v.Name);
        Observable?[] observables =
        [
            .. wanted.Select(text =>
                model.Observe(new ValueText(Snippet.Of("column", "record"), Snippet.Of(text, "record")))
            ),
        ];
        Assert.Equal("", mistakes.ToString());
        return (model, model.System with { Observables = observables! });
    }

    private T[] InBatches<T>(
        SizedModel model,
        DynamicalSystem system,
        double duration,
        Func<Kernel, Run[], IEnumerable<T>> work
    )
    {
        var clock = new Clock(Dt);
        Run[] runs =
        [
            .. Points.Select(p => new Run(
                new PointInputs(
                    model.Inputs.Select(input => KeyValuePair.Create(input.Key, input.Value(_ => p))),
                    clock,
                    BitConverter.DoubleToUInt64Bits(p)
                ),
                (long)Math.Round(clock.Steps(Transient)),
                (long)Math.Round(clock.Steps(duration))
            )
            {
                Every = Every,
            }),
        ];
        var kernel = new Kernel(
            system,
            Options with
            {
                CommonInputs = PointInputs.Common([.. runs.Select(run => run.Inputs)]),
            }
        );
        return [.. runs.Chunk(kernel.PointsPerMachine).SelectMany(batch => work(kernel, batch))];
    }
}

/// <summary>All that one point gave. A sample lists every element of every observable.</summary>
internal sealed record Trace(DynamicalSystem System) : IRecorder
{
    public Outcome Outcome { get; init; } = new(null, null);

    public List<(double Time, double[] Values)> Samples { get; } = [];

    public List<(int Event, long Element, double Time)> Firings { get; } = [];

    public double[] Final { get; private set; } = [];

    public double[] Times => [.. Firings.Select(firing => firing.Time)];

    public double[] Intervals => [.. Times.Zip(Times.Skip(1), (a, b) => b - a)];

    /// <summary>Everything as bits, for comparing runs.</summary>
    public long[] Bits =>
        [
            .. Samples
                .SelectMany(sample => sample.Values)
                .Concat(Final)
                .Concat(Times)
                .Select(BitConverter.DoubleToInt64Bits),
        ];

    public void Sample(double time, Readings readings) => Samples.Add((time, Flatten(readings)));

    public void Firing(int index, long element, double time, ReadOnlySpan<double> records) =>
        Firings.Add((index, element, time));

    public void Finish(double time, Readings readings) => Final = Flatten(readings);

    private double[] Flatten(Readings readings)
    {
        var indices = new int[System.Axes.Count];
        return
        [
            .. System.Observables.SelectMany(
                (observable, n) =>
                    Enumerable
                        .Range(0, (int)observable.Value.Space.Size)
                        .Select(element =>
                        {
                            observable.Value.Space.Locate(element, indices);
                            return readings.Read(n, indices);
                        })
            ),
        ];
    }
}
