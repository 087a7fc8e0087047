using ActorSE.Formats.Text;
using ActorSE.Inference.Partitioning;
using ActorSE.Pipes;

namespace ActorSE.Formats.Pipes;

/// <summary>A table with the columns node and area, which must name every node of a pipe network.</summary>
internal static class PipeAreaCsv
{
    public static Division Read(string path, PipeNetwork network)
    {
        TextFile file = TextFile.Open(path);
        using CsvTable table = CsvTable.Open(file, "node", "area");
        (int node, int area) = (table.Column("node"), table.Column("area"));
        int?[] numbers = new int?[network.Nodes.Length];
        while (table.Read())
        {
            string id = CsvOutput.Unguard(table.Text(node));
            ref int? number = ref numbers[
                network.HasNode(id)
                    ? network.FindNode(id)
                    : throw table.Error($"{network.Name} has no node {Spelling.Quote(id)}. Use the network's own ids.")
            ];
            if ((number ??= table.RequiredInteger(area)) != table.RequiredInteger(area))
            {
                throw table.Error($"node {id} is already in area {number}. Give each node one area.");
            }
        }

        return Enumerable.Range(0, numbers.Length).Where(index => numbers[index] is null).ToArray() is [_, ..] missing
            ? throw file.Error(null, $"there is no area for node {network.List(missing)}. Add a row for every node.")
            : new Division([.. numbers.OfType<int>()]);
    }
}
