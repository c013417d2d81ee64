using System.Diagnostics;
using Workflow.Engine;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Stages.Files;

namespace Workflow.Stages.Commands;

/// <summary>What a <c>command</c> stage runs: the program, its arguments, its scripts and its environment.</summary>
internal sealed class Invocation
{
    public static readonly Setting Run = new(
        "run",
        Shape.List(Shape.Text),
        "The program and its arguments, as a list. `\"{name}\"` in an argument is a param, "
            + "a swept value or the point's `seed`."
    )
    {
        Keyed = false,
    };
    public static readonly Setting Shell = new(
        "shell",
        Shape.Text,
        "In place of `run`: text for `sh`. Nothing is filled into it; pass values by `env`."
    );
    public static readonly Setting Scripts = new(
        "scripts",
        Shape.List(new TextShape("a path or a pattern")),
        "The files that the program needs. They are copied to its folder, and are in the key."
    )
    {
        Keyed = false,
    };
    public static readonly Setting Env = new(
        "env",
        Shape.Either(Shape.List(Shape.Text), Shape.Map(Shape.Text)),
        "Environment variables for the key: a list of inherited ones, or a mapping that sets them, "
            + "with `{name}` as in `run`."
    )
    {
        Keyed = false,
    };

    private static readonly string[] Shells = ["sh", "bash", "dash", "zsh", "ksh", "fish", "cmd", "pwsh", "powershell"];

    private readonly string folder;
    private readonly Func<SweepPoint, string>[] words;
    private readonly List<(string Name, Func<SweepPoint, string?> Value)> variables = [];
    private readonly UserFile[] scripts;

    /// <summary>A program that is named by its path, such as .venv/bin/python. It runs where it is.</summary>
    private readonly UserFile? installedProgram;

    /// <param name="otherFiles">The names of the inputs and outputs.</param>
    public Invocation(StageDraft draft, IReadOnlyCollection<string> otherFiles)
    {
        Section settings = draft.Settings;
        folder = Path.GetFullPath(Path.Combine(draft.File.Folder, "."));
        Scalar[] run = settings.Scalars(Run);
        words = settings.Text(Shell) is { } text
            ? [_ => "sh", _ => "-ec", _ => text]
            : [.. run.Select(word => Placeholders.Plan(word, draft))];
        scripts =
        [
            .. settings
                .Scalars(Scripts)
                .SelectMany(path => UserFile.Find(path, draft))
                .DistinctBy(script => script.Name),
        ];
        installedProgram = run.Length > 0 ? FindInstalled(run[0], draft) : null;
        foreach (Scalar name in settings.Scalars(Env))
        {
            variables.Add((name.Text, _ => Environment.GetEnvironmentVariable(name.Text)));
        }

        foreach (Entry entry in settings.Entries(Env))
        {
            if (entry.Value is Scalar value)
            {
                variables.Add((entry.Key.Text, Placeholders.Plan(value, draft)));
            }
        }

        if (settings.Has(Run) == settings.Has(Shell) || settings[Run] is Sequence { Items: [] })
        {
            draft.Mistakes.AddOmission(
                draft.Name.Place,
                $"'{draft.Name}' needs either 'run' or 'shell'",
                "Write, for example,  run: [python3, analyse.py]"
            );
        }

        string[] present = [.. scripts.Select(CopyName), .. otherFiles];
        foreach ((string name, _) in present.CountBy(name => name).Where(uses => uses.Value > 1))
        {
            draft.Mistakes.AddOmission(
                draft.Name.Place,
                $"two files in the folder of '{draft.Name}' would be named {name}",
                "Rename one."
            );
        }

        for (int n = 0; n < run.Length; n++)
        {
            CheckWord(run, n, present, draft.Mistakes);
        }
    }

    public IEnumerable<Ingredient> Ingredients(SweepPoint point)
    {
        foreach ((int n, Func<SweepPoint, string> word) in words.Index())
        {
            yield return new Ingredient(n == 0 ? "program" : $"argument {n}", word(point));
        }

        // The values of variables go in as hashes, since they may be secrets.
        foreach ((string name, Func<SweepPoint, string?> valueAt) in variables)
        {
            yield return new Ingredient(
                $"variable {name}",
                valueAt(point) is { } value ? $"#{Digest.Of(value)}" : "unset"
            );
        }

        foreach (UserFile script in scripts)
        {
            yield return script.Contents($"script {CopyName(script)}");
        }

        if (installedProgram is not null)
        {
            yield return installedProgram.Contents("the program's file");
        }
    }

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

        installedProgram?.RequireUnchanged();
        string program = installedProgram?.FullPath ?? FindProgram(words[0](point), scratch);
        var start = new ProcessStartInfo(program, words.Skip(1).Select(word => word(point)))
        {
            WorkingDirectory = scratch,
        };
        foreach ((string name, Func<SweepPoint, string?> valueAt) in variables)
        {
            start.Environment[name] = valueAt(point);
        }

        return start;
    }

    /// <summary>A script keeps its path, unless that leads out of the folder.</summary>
    private static string CopyName(UserFile script)
    {
        bool leadsOut = Path.IsPathRooted(script.Name) || script.Name.Split('/').Contains("..");
        return leadsOut ? Path.GetFileName(script.Name) : WithoutDot(script.Name);
    }

    private static string WithoutDot(string path) => path.StartsWith("./", StringComparison.Ordinal) ? path[2..] : path;

    private static bool HasFolder(string path) => path.Contains('/', StringComparison.Ordinal);

    private static string FindProgram(string name, string scratch)
    {
        string script = Path.Combine(scratch, name);
        return File.Exists(script) ? script : Programs.OnPath(name) ?? name;
    }

    /// <summary>
    /// Whether a word is the program itself, or the text that a shell is told to run, as after -c, -ec or /c.
    /// </summary>
    private static bool IsCode(Scalar[] run, int n)
    {
        if (n == 0)
        {
            return true;
        }

        string flag = run[n - 1].Text;
        bool takesCode = flag == "-Command" || (flag.Length > 1 && flag[0] is '-' or '/' && flag.EndsWith('c'));
        return takesCode && Shells.Contains(Path.GetFileNameWithoutExtension(run[0].Text));
    }

    private UserFile? FindInstalled(Scalar word, StageDraft draft)
    {
        string program = word.Text;
        bool isScript = scripts.Any(script => CopyName(script) == WithoutDot(program));
        if (!HasFolder(program) || isScript || !File.Exists(Path.Combine(folder, program)))
        {
            return null;
        }

        var file = new NamedFile(Path.GetFullPath(program, folder), program, word) { IsInstalled = true };
        return new UserFile(file, draft.File.Sources);
    }

    /// <param name="present">The files that the program's folder will hold.</param>
    private void CheckWord(Scalar[] run, int n, string[] present, Mistakes mistakes)
    {
        Scalar word = run[n];
        string text = word.Text;
        bool isAbsolute = Path.IsPathRooted(text);
        bool isProgramByPath = n == 0 && HasFolder(WithoutDot(text));
        bool isLeftBehind =
            !isAbsolute && !present.Contains(WithoutDot(text)) && File.Exists(Path.Combine(folder, text));
        if (run.Length == 1 && text.Contains(' ', StringComparison.Ordinal) && !Path.Exists(Path.Combine(folder, text)))
        {
            string list = string.Join(", ", text.Split(' ', StringSplitOptions.RemoveEmptyEntries));
            mistakes.Add(
                word.Place,
                "no shell splits this into words",
                $"Write it as a list, [{list}], or put it under 'shell'."
            );
        }
        else if (Placeholders.NamesIn(word).Any() && IsCode(run, n))
        {
            mistakes.Add(
                word.Place,
                "a value would become code here",
                "Pass it as an argument of its own, or by 'env'."
            );
        }
        else if (isLeftBehind && !isProgramByPath)
        {
            string remedy = text.StartsWith("..", StringComparison.Ordinal)
                ? "List it under 'scripts', and name it here without its folder."
                : "List it under 'scripts'.";
            mistakes.Add(word.Place, $"the program runs in a folder of its own, where there is no {word}", remedy);
        }
        else if (n > 0 && isAbsolute && IsUnlistedFile(text))
        {
            mistakes.Warn(
                Topic.Input,
                word.Place,
                "a change to this file will rerun nothing",
                "List it under 'scripts'."
            );
        }
    }

    private bool IsUnlistedFile(string path) =>
        new FileInfo(path) is { Exists: true, Length: > 0 } && !scripts.Any(script => script.Name == path);
}
