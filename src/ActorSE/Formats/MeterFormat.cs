using ActorSE.Estimation;
using ActorSE.Formats.Pipes;
using ActorSE.Formats.Text;
using ActorSE.Pipes;
using ActorSE.Power;

namespace ActorSE.Formats;

/// <summary>
/// The table in which one kind of network has its meters. Series, feeds and commands reach it only through this.
/// </summary>
internal abstract class MeterFormat
{
    /// <summary>The format for a network. A new kind of network adds its line here.</summary>
    public static MeterFormat Of(NetworkModel model) =>
        model switch
        {
            GridModel grid => new GridMeterFormat(grid.Grid),
            PipeModel pipes => new PipeMeterFormat(pipes.Network),
            _ => throw new NotSupportedException($"{model.Name} has no format for its meters."),
        };

    /// <summary>The columns that a table must have.</summary>
    public abstract string[] RequiredColumns { get; }

    /// <summary>
    /// The columns that may be left out, each with the beginnings of names that were probably meant for it.
    /// </summary>
    public abstract (string Name, string[] Lookalikes)[] OptionalColumns { get; }

    /// <summary>The columns that <see cref="WriteCells"/> fills.</summary>
    protected abstract string[] WrittenColumns { get; }

    /// <summary>Whether the text in a type column names a status or a tap.</summary>
    public abstract bool IsSetting(ReadOnlySpan<char> type);

    public abstract IMeterRows RowsOf(CsvTable table);

    public void WriteHeader(CsvOutput csv, bool withTime, bool withUnit) =>
        csv.Header(withTime ? ["time"] : []).Header(WrittenColumns).Header(withUnit ? ["unit"] : []).EndRow();

    public void WriteRows(CsvOutput csv, IEnumerable<IMeter> meters, string? time, bool withUnit)
    {
        foreach (IMeter meter in meters)
        {
            if (time is not null)
            {
                csv.Text(time);
            }

            WriteCells(csv, meter);
            if (withUnit)
            {
                csv.Text(UnitOf(meter));
            }

            csv.EndRow();
        }
    }

    protected abstract void WriteCells(CsvOutput csv, IMeter meter);

    /// <summary>The unit of a meter's value, or null for the default.</summary>
    protected virtual string? UnitOf(IMeter meter) => null;
}

/// <summary>Reads the present row of a table of meters, and checks it against the network.</summary>
internal interface IMeterRows
{
    /// <summary>The row names no meter.</summary>
    bool IsBlank { get; }

    /// <summary>
    /// A reader for the rows of one snapshot. It takes a row's place among them, from 1, which names a meter without an
    /// id, and throws an <see cref="InputException"/> for a bad row.
    /// </summary>
    Func<int, IMeter> BeginSnapshot();
}
