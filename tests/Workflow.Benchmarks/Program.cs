using Workflow.Benchmarks;

Dictionary<string, Action<Bench>> benchmarks = new()
{
    ["sweep"] = Sweeps.Olive,
    ["duration"] = Sweeps.MemoryByDuration,
    ["ring"] = Networks.RingAgainstSingles,
    ["scaling"] = Networks.Scaling,
    ["stdp"] = Networks.Plasticity,
    ["density"] = Modules.Density,
    ["neurons"] = Modules.Neurons,
    ["load"] = Files.LoadCsv,
    ["studies"] = Studies.ColdAndCached,
};

if (args.Except(benchmarks.Keys).Any() || !File.Exists("/usr/bin/time") || !File.Exists("/usr/bin/gcc"))
{
    Console.Error.WriteLine($"Name any of: {string.Join(", ", benchmarks.Keys)}; or none for all. They need Linux with gcc and GNU time (apt install gcc time).");
    return 2;
}

Console.WriteLine("| Work | Measured | Goal |\n|---|---|---|");
foreach (string name in args.Length > 0 ? args.AsEnumerable() : benchmarks.Keys)
{
    using var bench = new Bench();
    benchmarks[name](bench);
}

return 0;
