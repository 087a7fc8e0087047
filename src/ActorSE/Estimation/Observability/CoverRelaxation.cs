namespace ActorSE.Estimation;

/// <summary>
/// The Lagrangian relaxation of a <see cref="CoverSearch"/> problem. Each row has a price, and a column costs 1 less
/// the prices of its rows. For any prices, their sum and the negative costs add up to a lower bound. Subgradient steps
/// raise that bound, and the costs guide a greedy cover.
/// </summary>
internal sealed class CoverRelaxation
{
    private const int MostSteps = 200;
    private const int StepsPerCover = 20;
    private const double StepDecay = 0.98;

    // Keeps rounding error from lifting a bound to the next whole number.
    private const double Rounding = 1e-6;

    // A greedy cover, with its queue, takes about as long as this many steps.
    private const int WorkOfCover = 8;

    private readonly CoverMatrix matrix;
    private readonly double[] prices;
    private readonly double[] costs;

    // By row: 1 less the number of its columns whose cost is negative.
    private readonly int[] shortfalls;

    // By column: in how many steps its cost was negative.
    private readonly int[] timesTaken;

    public CoverRelaxation(CoverMatrix matrix)
    {
        this.matrix = matrix;
        prices = Array.ConvertAll(matrix.ColumnsOf, row => 1.0 / row.Max(column => matrix.RowsOf[column].Length));
        costs = new double[matrix.Names.Length];
        shortfalls = new int[prices.Length];
        timesTaken = new int[costs.Length];
        Best = new Cover(matrix.Names, LowerBound: 1);

        int step = 0;
        for (; step < MostSteps && !Best.IsLeast; step++)
        {
            double bound = Evaluate();
            Best = Best.AtLeast((int)Math.Ceiling(bound - Rounding));
            if (step % StepsPerCover == 0)
            {
                Best = Best.OrSmaller(CoverGreedily());
            }

            MovePrices(2 * Math.Pow(StepDecay, step) * (Best.Columns.Length - bound));
        }

        double Doubt(int column) =>
            (1.0 + Math.Min(timesTaken[column], step - timesTaken[column])) * matrix.RowsOf[column].Length;
        MostDoubtful = matrix.Names[Enumerable.Range(0, costs.Length).MaxBy(Doubt)];
    }

    public Cover Best { get; }

    /// <summary>The name of the column to branch on: it has many rows, and about half the steps took it.</summary>
    public int MostDoubtful { get; }

    /// <summary>The entries of the matrix that it went through.</summary>
    public long Work { get; private set; }

    // Sets the costs and the shortfalls, and returns the bound.
    private double Evaluate()
    {
        Work += matrix.EntryCount;
        Array.Fill(shortfalls, 1);
        double bound = prices.Sum();
        for (int column = 0; column < costs.Length; column++)
        {
            double cost = 1;
            foreach (int row in matrix.RowsOf[column])
            {
                cost -= prices[row];
            }

            costs[column] = cost;
            if (cost < 0)
            {
                bound += cost;
                timesTaken[column]++;
                foreach (int row in matrix.RowsOf[column])
                {
                    shortfalls[row]--;
                }
            }
        }

        return bound;
    }

    // Polyak's step: as far as would raise the bound by so much, if it were linear in the prices.
    private void MovePrices(double rise)
    {
        double squares = 0;
        for (int row = 0; row < prices.Length; row++)
        {
            bool canMove = prices[row] > 0 || shortfalls[row] > 0;
            squares += canMove ? shortfalls[row] * shortfalls[row] : 0;
        }

        double length = rise / Math.Max(squares, 1);
        for (int row = 0; row < prices.Length; row++)
        {
            prices[row] = Math.Max(0, prices[row] + (length * shortfalls[row]));
        }
    }

    private int[] CoverGreedily()
    {
        Work += WorkOfCover * matrix.EntryCount;
        int[] timesCovered = new int[prices.Length];
        var queue = new PriorityQueue<int, double>(
            Enumerable.Range(0, costs.Length).Select(column => (column, Rank(column, timesCovered)))
        );
        List<int> taken = [];
        while (queue.TryDequeue(out int column, out double earlierRank))
        {
            double rank = Rank(column, timesCovered);
            if (double.IsPositiveInfinity(rank))
            {
                continue;
            }

            if (rank > earlierRank)
            {
                queue.Enqueue(column, rank);
                continue;
            }

            taken.Add(column);
            Array.ForEach(matrix.RowsOf[column], row => timesCovered[row]++);
        }

        return WithoutSpareColumns(taken, timesCovered);
    }

    // The lowest is taken first. It is infinite for a column that would cover nothing new.
    private double Rank(int column, int[] timesCovered)
    {
        double cost = 1;
        int newRows = 0;
        foreach (int row in matrix.RowsOf[column])
        {
            if (timesCovered[row] == 0)
            {
                cost -= prices[row];
                newRows++;
            }
        }

        return cost > 0 ? cost / newRows : cost * newRows;
    }

    private int[] WithoutSpareColumns(List<int> taken, int[] timesCovered)
    {
        List<int> needed = [];
        foreach (int column in taken.OrderByDescending(column => costs[column]))
        {
            if (Array.Exists(matrix.RowsOf[column], row => timesCovered[row] == 1))
            {
                needed.Add(matrix.Names[column]);
            }
            else
            {
                Array.ForEach(matrix.RowsOf[column], row => timesCovered[row]--);
            }
        }

        return [.. needed];
    }
}
