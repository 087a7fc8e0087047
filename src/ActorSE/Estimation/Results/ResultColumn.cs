namespace ActorSE.Estimation;

/// <summary>
/// One column of a <see cref="ResultTable"/>. It reads its cells from the result, and copies nothing.
/// </summary>
internal abstract record ResultColumn(string Name)
{
    public static ResultColumn Number(string name, Func<int, double> read) =>
        new NumberColumn(name, read, Precision.Usual);

    /// <summary>A standard deviation or the like, of which more than a few digits would be noise.</summary>
    public static ResultColumn Deviation(string name, Func<int, double> read) =>
        new NumberColumn(name, read, Precision.Short);

    /// <summary>A test's statistic or its limit, which is read only for its size.</summary>
    public static ResultColumn Score(string name, Func<int, double> read) =>
        new NumberColumn(name, read, Precision.Rough);

    /// <summary>A number that must read back as just the same.</summary>
    public static ResultColumn Exact(string name, Func<int, double> read) =>
        new NumberColumn(name, read, Precision.Exact);

    public static ResultColumn Integer(string name, Func<int, long?> read) => new IntegerColumn(name, read);

    public static ResultColumn Text(string name, Func<int, string?> read) => new TextColumn(name, read);

    public static ResultColumn Flag(string name, Func<int, bool> read) =>
        new TextColumn(name, row => read(row) ? "true" : "false");

    /// <summary>The cell, or null if it is empty.</summary>
    public abstract object? ValueAt(int row);
}

/// <summary>How many digits of a number a file keeps.</summary>
internal enum Precision
{
    Usual,
    Short,
    Rough,
    Exact,
}

internal sealed record NumberColumn(string Name, Func<int, double> Read, Precision Precision) : ResultColumn(Name)
{
    public override object? ValueAt(int row) => Read(row) is var value && double.IsNaN(value) ? null : value;
}

internal sealed record IntegerColumn(string Name, Func<int, long?> Read) : ResultColumn(Name)
{
    public override object? ValueAt(int row) => Read(row);
}

internal sealed record TextColumn(string Name, Func<int, string?> Read) : ResultColumn(Name)
{
    public override object? ValueAt(int row) => Read(row);
}
