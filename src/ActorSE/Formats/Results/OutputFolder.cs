using System.Text;

namespace ActorSE.Formats.Results;

/// <summary>
/// Writes a run's files whole or not at all. They are staged under hidden names and take the place of earlier results
/// only when all are complete. Results that an earlier run listed, and that this one does not replace, are removed,
/// and nothing else is touched.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    private const int BufferSize = 1 << 16;
    private const int HeaderSearchLines = 20;

    private readonly string folder;
    private readonly string[] ownedNames;
    private readonly string? createdRoot;
    private readonly Dictionary<string, (string Path, StreamWriter Writer)> staged = [];
    private readonly HashSet<string> spared = [];
    private bool committed;

    /// <param name="folder">Made if it is missing.</param>
    /// <param name="ownedNames">Every file that a run of this kind may write.</param>
    /// <param name="inputs">The files being read, which must not be among them.</param>
    public OutputFolder(string folder, string[] ownedNames, IEnumerable<string?> inputs)
    {
        this.folder = folder;
        this.ownedNames = ownedNames;
        try
        {
            string[] inputPaths = [.. inputs.OfType<string>()];
            CheckTargets(inputPaths);
            spared.UnionWith(inputPaths.Select(RealPath));
            createdRoot = OutermostMissingFolder(folder);

            // Better to learn now than after the solve.
            Directory.CreateDirectory(folder);
            File.Create(StagingPath("probe"), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                folder,
                null,
                File.Exists(folder)
                    ? "this is a file, not a folder. Name a folder for the results."
                    : $"results cannot be written here ({error.Message}). Choose another folder."
            );
        }
    }

    /// <summary>The files written so far.</summary>
    public IEnumerable<string> Names => staged.Keys;

    /// <summary>For a command whose output is one file.</summary>
    public static OutputFolder ForFile(string path, IEnumerable<string?> inputs)
    {
        string name = Path.GetFileName(path);
        if (name.Length == 0)
        {
            throw new InputException(path, null, "this is not the name of a file. Give one, such as meters.csv.");
        }

        string? parent = Path.GetDirectoryName(path);
        return new OutputFolder(string.IsNullOrEmpty(parent) ? "." : parent, [name], inputs);
    }

    /// <summary>The writer of one file, opened at first use.</summary>
    public TextWriter Writer(string name)
    {
        if (!staged.TryGetValue(name, out (string Path, StreamWriter Writer) file))
        {
            string path = StagingPath(name);
            file = (path, new StreamWriter(path, append: false, new UTF8Encoding(false), BufferSize));
            staged[name] = file;
        }

        return file.Writer;
    }

    /// <summary>Lets a result replace an input, such as a starting state, but keeps it from being removed.</summary>
    public void Spare(string? input)
    {
        if (input is not null)
        {
            spared.Add(RealPath(input));
        }
    }

    public void Commit()
    {
        foreach ((_, StreamWriter writer) in staged.Values)
        {
            writer.Dispose();
        }

        if (staged.ContainsKey(Summary.FileName))
        {
            RemoveEarlierResults();
        }

        foreach ((string name, (string path, _)) in staged)
        {
            PutInPlace(path, new FileInfo(Path.Combine(folder, name)));
        }

        committed = true;
    }

    public void Dispose()
    {
        if (committed)
        {
            return;
        }

        foreach ((string path, StreamWriter writer) in staged.Values)
        {
            writer.BaseStream?.Dispose();
            File.Delete(path);
        }

        RemoveCreatedFolders();
    }

    private static string? OutermostMissingFolder(string folder)
    {
        string? missing = null;
        string? path = Path.GetFullPath(folder);
        while (path is not null && !Directory.Exists(path))
        {
            missing = path;
            path = Path.GetDirectoryName(path);
        }

        return missing;
    }

    /// <summary>Whether a file holds readings, which share a likely name with one of the results.</summary>
    private static bool HoldsReadings(string path)
    {
        if (new FileInfo(path) is not { Exists: true, Length: > 0 })
        {
            return false;
        }

        string[] lines = [.. File.ReadLines(path).Take(HeaderSearchLines)];
        bool hasSigma = lines.Any(line => line.Contains("sigma", StringComparison.OrdinalIgnoreCase));
        return hasSigma && !lines[0].Contains("normalized_residual", StringComparison.Ordinal);
    }

    // A pipe or a device looks like an empty file, and must be written to, not replaced.
    private static void PutInPlace(string stagedPath, FileInfo target)
    {
        bool mustWriteThrough = target is { Exists: true, Length: 0 } || target.LinkTarget is not null;
        if (!mustWriteThrough)
        {
            File.Move(stagedPath, target.FullName, overwrite: true);
            return;
        }

        using var source = new FileStream(
            stagedPath,
            FileMode.Open,
            FileAccess.Read,
            FileShare.None,
            BufferSize,
            FileOptions.DeleteOnClose
        );
        using var sink = new FileStream(target.FullName, FileMode.Create, FileAccess.Write, FileShare.ReadWrite);
        source.CopyTo(sink);
    }

    // With every link on the way followed.
    private static string RealPath(string path)
    {
        var entry = new FileInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
        string resolved = entry.LinkTarget is null
            ? entry.FullName
            : entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
        return Path.GetDirectoryName(resolved) is { } parent
            ? Path.Combine(RealPath(parent), Path.GetFileName(resolved))
            : resolved;
    }

    private string StagingPath(string name) => Path.Combine(folder, $".{name}.{Guid.NewGuid():N}.part");

    /// <summary>Refuses to write where a result would destroy something, or could not go.</summary>
    private void CheckTargets(string[] inputs)
    {
        HashSet<string> targets = [.. ownedNames.Select(name => RealPath(Path.Combine(folder, name)))];
        if (inputs.FirstOrDefault(input => targets.Contains(RealPath(input))) is { } clash)
        {
            throw new InputException(clash, null, "the output would overwrite this input. Write it somewhere else.");
        }

        bool writesMeterResults = ownedNames.Length > 1 && ownedNames.Contains(ResultCsv.MetersFile);
        string meters = Path.Combine(folder, ResultCsv.MetersFile);
        if (writesMeterResults && HoldsReadings(meters))
        {
            throw new InputException(
                meters,
                null,
                "the results would overwrite these readings. Move them, or choose another folder."
            );
        }

        if (targets.FirstOrDefault(Directory.Exists) is { } blocked)
        {
            throw new InputException(
                blocked,
                null,
                "a folder is in the way of this output file. Write it somewhere else."
            );
        }
    }

    private void RemoveEarlierResults()
    {
        // A buses.csv beside a run that failed would pass for its result, whoever wrote it.
        IEnumerable<string> earlier = Manifest.Read(folder);
        if (ownedNames.Contains(ResultCsv.BusesFile))
        {
            earlier = earlier.Append(ResultCsv.BusesFile);
        }

        foreach (string name in earlier.Except(staged.Keys))
        {
            string path = Path.Combine(folder, name);
            if (File.Exists(path) && !spared.Contains(RealPath(path)))
            {
                File.Delete(path);
            }
        }
    }

    // From the innermost outwards, as long as they are empty.
    private void RemoveCreatedFolders()
    {
        if (createdRoot is null)
        {
            return;
        }

        var created = new DirectoryInfo(folder);
        while (created is { Exists: true } && created.FullName.Length >= createdRoot.Length)
        {
            if (created.EnumerateFileSystemInfos().Any())
            {
                return;
            }

            created.Delete();
            created = created.Parent;
        }
    }
}
