using Workflow.Benchmarks;

const string Gcc = "gcc";
const string BrianPackages = "python3-brian g++ make";

// The one argument that is a folder has the .ode files to compare.
string? odeFolder = Array.Find(args, argument =>
    argument.Contains('/', StringComparison.Ordinal) && Directory.Exists(argument)
);
args = [.. args.Where(argument => argument != odeFolder)];

// Each part, with the Debian packages that it needs.
Dictionary<string, (Action<Bench> Run, string Packages)> parts = new()
{
    ["olive"] = (Olive.AgainstPeers, $"{Gcc} {BrianPackages} libgsl-dev xppaut"),
    ["extras"] = (Olive.AgainstItself, ""),
    ["alone"] = (Olive.OnePoint, Gcc),
    ["hodgkin-huxley"] = (Neurons.HodgkinHuxley, BrianPackages),
    ["izhikevich"] = (Neurons.Izhikevich, BrianPackages),
    ["theta"] = (Neurons.Theta, BrianPackages),
    ["density"] = (Neurons.Density, Gcc),
    ["snakemake"] = (Pipelines.AgainstSnakemake, "snakemake"),
    ["points"] = (Pipelines.ManyPoints, ""),
    ["stream"] = (Pipelines.Streaming, ""),
    ["duration"] = (Pipelines.MemoryByDuration, ""),
    ["ring"] = (Networks.RingAgainstSingles, ""),
    ["scaling"] = (Networks.Scaling, ""),
    ["stdp"] = (Networks.Plasticity, ""),
    ["spiking"] = (SpikingNetworks.AgainstBrian, BrianPackages),
    ["cuba"] = (SpikingNetworks.AgainstC, Gcc),
    ["brunel"] = (SpikingNetworks.BySize, ""),
    ["solvers"] = (Solvers.AgainstPeers, "g++ libboost-dev libsundials-dev"),
    ["cable"] = (Solvers.Cable, ""),
    ["mackey-glass"] = (Solvers.MackeyGlass, Gcc),
    ["auto"] = (Diagrams.AgainstAuto, "auto-07p gfortran"),
    ["mesh"] = (_ => Diagrams.ByMesh(), ""),
    ["xpp"] = (XppFiles.Speed, "xppaut"),
    ["xpp-files"] = (bench => XppFiles.Compare(bench, odeFolder ?? XppFiles.Examples), "xppaut"),
    ["load"] = (Files.LoadCsv, ""),
    ["recordings"] = (Files.LoadRecordings, "python3-h5py python3-scipy"),
    ["archive"] = (Files.Archive, ""),
    ["installed"] = (Studies.Installed, ""),
    ["studies"] = (Studies.Cold, ""),
};

if (args.Except(parts.Keys).Any())
{
    Console.Error.WriteLine($"Name any of: {string.Join(", ", parts.Keys)}; or none for all.");
    return 2;
}

string[] chosen = args.Length > 0 ? args : [.. parts.Keys];
static bool IsInstalled(string package) =>
    Path.Exists(
        package switch
        {
            "python3-brian" => "/usr/lib/python3/dist-packages/brian2",
            "python3-h5py" or "python3-scipy" => $"/usr/lib/python3/dist-packages/{package["python3-".Length..]}",
            "auto-07p" => "/usr/lib/auto-07p/lib/main.o",
            "libboost-dev" => "/usr/include/boost/numeric/odeint.hpp",
            "libsundials-dev" => "/usr/include/cvode/cvode.h",
            "libgsl-dev" => "/usr/include/gsl/gsl_odeiv2.h",
            _ => $"/usr/bin/{package}",
        }
    );

IEnumerable<string> needed = chosen.SelectMany(name =>
    parts[name].Packages.Split(' ', StringSplitOptions.RemoveEmptyEntries)
);
string[] missing = [.. needed.Prepend("time").Distinct().Where(package => !IsInstalled(package))];
if (missing.Length > 0)
{
    Console.Error.WriteLine(
        $"The benchmark needs Linux and its peers. On Debian or Ubuntu:\n  sudo apt install {string.Join(' ', missing)}"
    );
    return 2;
}

Console.WriteLine("| Work | Measured | Goal |\n|---|---|---|");
foreach (string name in chosen)
{
    using var bench = new Bench();
    parts[name].Run(bench);
}

return 0;
