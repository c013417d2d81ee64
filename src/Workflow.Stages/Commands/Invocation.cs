using System.Diagnostics;
using Workflow.Engine;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Yaml;
using Workflow.Stages.Files;

namespace Workflow.Stages.Commands;

/// <summary>What a <c>command</c> stage runs: the program, its arguments, its scripts and its environment.</summary>
internal sealed class Invocation
{
    public static readonly Setting Run = new("run", Shape.List(Shape.Text), "The program and its arguments, as a list. `\"{name}\"` in an argument is a param, a swept value or the point's `seed`.") { Keyed = false };
    public static readonly Setting Shell = new("shell", Shape.Text, "In place of `run`: text for `sh`. Nothing is filled into it; pass values by `env`.");
    public static readonly Setting Scripts = new("scripts", Shape.List(new TextShape("a path or a pattern")), "The files that the program needs. They are copied to its folder, and are in the key.") { Keyed = false };
    public static readonly Setting Env = new("env", Shape.Either(Shape.List(Shape.Text), Shape.Map(Shape.Text)), "Environment variables for the key: a list of inherited ones, or a mapping that sets them, with `{name}` as in `run`.") { Keyed = false };

    private static readonly string[] Shells = ["sh", "bash", "dash", "zsh", "ksh", "fish", "cmd", "pwsh", "powershell"];

    private readonly string folder;
    private readonly Func<SweepPoint, string>[] words;
    private readonly (string Name, Func<SweepPoint, string?> Value)[] variables;
    private readonly UserFile[] scripts;

    /// <summary>A program that is named by its path, such as .venv/bin/python. It runs where it is.</summary>
    private readonly UserFile? resident;

    /// <param name="otherFiles">The names of the inputs and outputs.</param>
    public Invocation(StageDraft draft, IReadOnlyCollection<string> otherFiles)
    {
        Section settings = draft.Settings;
        folder = Path.GetFullPath(Path.Combine(draft.File.Folder, "."));
        Scalar[] run = settings.Scalars(Run);
        words = settings.Text(Shell) is { } text ? [_ => "sh", _ => "-ec", _ => text] : [.. run.Select(word => Placeholders.Plan(word, draft))];
        scripts = [.. settings.Scalars(Scripts).SelectMany(path => UserFile.Find(path, draft)).DistinctBy(script => script.Name)];
        resident = run is [{ Text: var program }, ..] && program.Contains('/', StringComparison.Ordinal) && !scripts.Any(script => CopyName(script) == WithoutDot(program)) && File.Exists(Path.Combine(folder, program))
            ? new UserFile(new NamedFile(Path.GetFullPath(program, folder), program, run[0]) { IsInstalled = true }, draft.File.Sources)
            : null;
        variables = [
            .. settings.Scalars(Env).Select(name => (name.Text, (Func<SweepPoint, string?>)(_ => Environment.GetEnvironmentVariable(name.Text)))),
            .. settings.Entries(Env).Where(entry => entry.Value is Scalar).Select(entry => (entry.Key.Text, (Func<SweepPoint, string?>)Placeholders.Plan((Scalar)entry.Value, draft)))];

        if (settings.Has(Run) == settings.Has(Shell) || settings[Run] is Sequence { Items: [] })
        {
            draft.Mistakes.AddOmission(draft.Name.Place, $"'{draft.Name}' needs either 'run' or 'shell'", "Write, for example,  run: [python3, analyse.py]");
        }

        foreach (string twice in scripts.Select(CopyName).Concat(otherFiles).CountBy(name => name).Where(count => count.Value > 1).Select(count => count.Key))
        {
            draft.Mistakes.AddOmission(draft.Name.Place, $"two files in the folder of '{draft.Name}' would be named {twice}", "Rename one.");
        }

        CheckWords(run, [.. scripts.Select(CopyName), .. otherFiles], draft);
    }

    /// <summary>The values of variables go in as hashes, since they may be secrets.</summary>
    public IEnumerable<Ingredient> Ingredients(SweepPoint point) => [
        .. words.Select((word, n) => new Ingredient(n == 0 ? "program" : $"argument {n}", word(point))),
        .. variables.Select(variable => new Ingredient($"variable {variable.Name}", variable.Value(point) is { } value ? $"#{Digest.Of(value)}" : "unset")),
        .. scripts.Select(script => script.Contents($"script {CopyName(script)}")),
        .. resident is null ? [] : new[] { resident.Contents("the program's file") }];

    /// <summary>Copies the scripts to a scratch folder, and says how to start the program there.</summary>
    public ProcessStartInfo Prepare(string scratch, SweepPoint point)
    {
        foreach (UserFile script in scripts)
        {
            string copy = Path.Combine(scratch, CopyName(script));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(script.FullPath, copy);
            script.RequireUnchanged(copy);
        }

        resident?.RequireUnchanged();
        string named = words[0](point);
        string program = resident?.FullPath ?? (File.Exists(Path.Combine(scratch, named)) ? Path.Combine(scratch, named) : Programs.OnPath(named) ?? named);
        var start = new ProcessStartInfo(program, words.Skip(1).Select(word => word(point))) { WorkingDirectory = scratch };
        Array.ForEach(variables, variable => start.Environment[variable.Name] = variable.Value(point));
        return start;
    }

    /// <summary>A script keeps its path, unless that leads out of the folder.</summary>
    private static string CopyName(UserFile script) => Path.IsPathRooted(script.Name) || script.Name.Split('/').Contains("..") ? Path.GetFileName(script.Name) : WithoutDot(script.Name);

    private static string WithoutDot(string path) => path.StartsWith("./", StringComparison.Ordinal) ? path[2..] : path;

    private void CheckWords(Scalar[] run, string[] present, StageDraft draft)
    {
        bool isShell = run.Length > 0 && Shells.Contains(Path.GetFileNameWithoutExtension(run[0].Text));
        foreach ((int n, Scalar word) in run.Index())
        {
            if (run.Length == 1 && word.Text.Contains(' ', StringComparison.Ordinal) && !Path.Exists(Path.Combine(folder, word.Text)))
            {
                draft.Mistakes.Add(word.Place, "no shell splits this into words", $"Write it as a list, [{string.Join(", ", word.Text.Split(' ', StringSplitOptions.RemoveEmptyEntries))}], or put it under 'shell'.");
            }
            else if (Placeholders.NamesIn(word).Any() && (n == 0 || (isShell && run[n - 1].Text is ['-' or '/', .., 'c'] or "-Command")))
            {
                draft.Mistakes.Add(word.Place, "a value would become code here", "Pass it as an argument of its own, or by 'env'.");
            }
            else if ((n > 0 || !WithoutDot(word.Text).Contains('/', StringComparison.Ordinal)) && !Path.IsPathRooted(word.Text) && !present.Contains(WithoutDot(word.Text)) && File.Exists(Path.Combine(folder, word.Text)))
            {
                draft.Mistakes.Add(word.Place, $"the program runs in a folder of its own, where there is no {word}", word.Text.StartsWith("..", StringComparison.Ordinal) ? "List it under 'scripts', and name it here without its folder." : "List it under 'scripts'.");
            }
            else if (n > 0 && Path.IsPathRooted(word.Text) && new FileInfo(word.Text) is { Exists: true, Length: > 0 } && !scripts.Any(script => script.Name == word.Text))
            {
                draft.Mistakes.AddDoubt(word.Place, "a change to this file will rerun nothing", "List it under 'scripts'.");
            }
        }
    }
}
