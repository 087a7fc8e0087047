using System.Text;

namespace ActorSE.Formats.Results;

/// <summary>
/// Writes a run's files whole or not at all. They are staged under hidden names and take the place of earlier results
/// only when all are complete. Results that an earlier run listed, and that this one does not replace, are removed, and nothing else is touched.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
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
        (this.folder, this.ownedNames) = (folder, ownedNames);
        try
        {
            HashSet<string> targets = [.. ownedNames.Select(name => RealPath(Path.Combine(folder, name)))];
            if (inputs.OfType<string>().FirstOrDefault(input => targets.Contains(RealPath(input))) is { } clash)
            {
                throw new InputException(
                    clash,
                    null,
                    "the output would overwrite this input. Write it somewhere else."
                );
            }

            spared.UnionWith(inputs.OfType<string>().Select(RealPath));
            if (
                ownedNames is [_, _, ..]
                && ownedNames.Contains(ResultTable.Measurements.Name)
                && Path.Combine(folder, ResultTable.Measurements.Name) is var meters
                && HoldsReadings(meters)
            )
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

            for (
                string? path = Path.GetFullPath(folder);
                path is not null && !Directory.Exists(path);
                path = Path.GetDirectoryName(path)
            )
            {
                createdRoot = path;
            }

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
    public static OutputFolder ForFile(string path, IEnumerable<string?> inputs) =>
        Path.GetFileName(path) is { Length: > 0 } name
            ? new OutputFolder(Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".", [name], inputs)
            : throw new InputException(path, null, "this is not the name of a file. Give one, such as meters.csv.");

    /// <summary>The writer of one file, opened at first use.</summary>
    public TextWriter Writer(string name)
    {
        if (!staged.TryGetValue(name, out (string Path, StreamWriter Writer) file))
        {
            string path = StagingPath(name);
            file = staged[name] = (path, new StreamWriter(path, append: false, new UTF8Encoding(false), 1 << 16));
        }

        return file.Writer;
    }

    /// <summary>Lets a result replace an input, such as the state that a run starts from, but not just remove it.</summary>
    public void Spare(string? input) => spared.UnionWith(input is null ? [] : [RealPath(input)]);

    public void Commit()
    {
        foreach ((_, StreamWriter writer) in staged.Values)
        {
            writer.Dispose();
        }

        // A buses.csv beside a run that failed would pass for its result, whoever wrote it.
        IEnumerable<string> earlier = staged.ContainsKey(Summary.FileName)
            ? Manifest.Read(folder).Concat(ownedNames.Where(name => name == ResultTable.Buses.Name))
            : [];
        foreach (
            string path in earlier
                .Except(staged.Keys)
                .Select(name => Path.Combine(folder, name))
                .Where(path => File.Exists(path) && !spared.Contains(RealPath(path)))
        )
        {
            File.Delete(path);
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

        for (
            var made = new DirectoryInfo(folder);
            createdRoot is not null && made is { Exists: true } && made.FullName.Length >= createdRoot.Length;
            made = made.Parent
        )
        {
            if (made.EnumerateFileSystemInfos().Any())
            {
                break;
            }

            made.Delete();
        }
    }

    private static bool HoldsReadings(string path) =>
        new FileInfo(path) is { Exists: true, Length: > 0 }
        && File.ReadLines(path).Take(20).ToArray() is var lines
        && lines.Any(line => line.Contains("sigma", StringComparison.OrdinalIgnoreCase))
        && !lines[0].Contains("normalized_residual", StringComparison.Ordinal);

    // A pipe or a device looks like an empty file, and must be written to, not replaced.
    private static void PutInPlace(string stagedPath, FileInfo target)
    {
        if (target is not ({ Exists: true, Length: 0 } or { LinkTarget: not null }))
        {
            File.Move(stagedPath, target.FullName, overwrite: true);
            return;
        }

        using var source = new FileStream(
            stagedPath,
            FileMode.Open,
            FileAccess.Read,
            FileShare.None,
            1 << 16,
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
}
