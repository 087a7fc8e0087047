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
        int nodeColumn = table.Column("node");
        int areaColumn = table.Column("area");
        int?[] numbers = new int?[network.Nodes.Length];
        while (table.Read())
        {
            string id = CsvOutput.Unguard(table.Text(nodeColumn));
            if (!network.HasNode(id))
            {
                throw table.Error($"{network.Name} has no node {Spelling.Quote(id)}. Use the network's own ids.");
            }

            int node = network.FindNode(id);
            int area = table.RequiredInteger(areaColumn);
            if (numbers[node] is { } earlier && earlier != area)
            {
                throw table.Error($"node {id} is already in area {earlier}. Give each node one area.");
            }

            numbers[node] = area;
        }

        int[] missing = [.. Enumerable.Range(0, numbers.Length).Where(node => numbers[node] is null)];
        if (missing.Length > 0)
        {
            throw file.Error(null, $"there is no area for node {network.List(missing)}. Add a row for every node.");
        }

        return new Division([.. numbers.OfType<int>()]);
    }
}
