using ActorSE.Inference.Algebra;
using ActorSE.Inference.Nodes;
using ActorSE.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace ActorSE.Tests.Inference;

/// <summary>
/// Every message rule against dense algebra. A Gaussian is given by rows [A b], and compared as [AᵀA Aᵀb].
/// </summary>
public class RuleTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Elimination_gives_the_Schur_complement_and_a_conditional_that_solves(bool stiff) =>
        Seeded.ForSeeds(200, seed =>
        {
            var random = new Random(seed);
            int size = random.Next(2, 30),
                pivots = random.Next(1, size);
            Matrix<double> rows = Rows(random, size + 3, size);
            Workspace workspace = Load(rows, stiff);
            Assert.Equal(-1, workspace.Eliminate(pivots));
            PackedGaussian conditional = new StoredGaussian(size, PackedGaussian.StepOnly).View;
            PackedGaussian marginal = new StoredGaussian(size - pivots, PackedGaussian.StepOnly).View;
            workspace.CopyConditional(pivots, conditional);
            workspace.CopyTo(marginal);
            AssertClose(
                Marginal(Information(rows), [.. Enumerable.Range(pivots, size - pivots)]),
                Unpack(marginal, stiff)
            );

            Vector<double> mean = rows.SubMatrix(0, rows.RowCount, 0, size).Solve(rows.Column(size));
            double[] solution = [.. mean.Select((value, i) => i < pivots ? 0 : value)];
            conditional.BackSubstitute(pivots, Side.Step, solution);
            AssertClose(mean.ToRowMatrix(), Matrix<double>.Build.DenseOfRowArrays(solution));
        });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_cluster_factor_marginalises_itself_times_all_other_messages(bool stiff) =>
        Seeded.ForSeeds(200, seed =>
        {
            var random = new Random(seed);
            int size = random.Next(2, 14);
            int[][] edges =
            [
                .. Enumerable
                    .Range(0, random.Next(1, 7))
                    .Select(_ =>
                        Enumerable.Range(0, size).OrderBy(_ => random.Next()).Take(random.Next(1, size)).ToArray()
                    ),
            ];
            Matrix<double> own = Rows(random, size + 1, size);
            Matrix<double>[] messages =
            [
                .. edges.Select(edge => Rows(random, random.Next(1, edge.Length + 2), edge.Length)),
            ];
            var rule = new LeaveOneOut(size, edges, 1, stiff);
            Load(own, stiff).CopyTo(rule.Factor.View);
            for (int slot = 0; slot < edges.Length; slot++)
            {
                Load(messages[slot], stiff).CopyTo(rule.Incoming[slot].View);
            }

            rule.Update();
            for (int slot = 0; slot < edges.Length; slot++)
            {
                Matrix<double> all = Enumerable
                    .Range(0, edges.Length)
                    .Where(other => other != slot)
                    .Aggregate(own, (rows, other) =>
                        rows.Stack(
                            Matrix<double>.Build.Dense(messages[other].RowCount, size + 1, (row, column) =>
                                Array.IndexOf([.. edges[other], size], column) is >= 0 and int local
                                    ? messages[other][row, local]
                                    : 0
                            )
                        )
                    );
                AssertClose(Marginal(Information(all), edges[slot]), Unpack(rule.Outgoing[slot].View, stiff));
            }
        });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Moving_the_origin_moves_the_mean_and_keeps_the_precision(bool stiff) => Seeded.ForSeeds(50, seed =>
        {
            var random = new Random(seed);
            int size = random.Next(1, 9);
            Matrix<double> rows = Rows(random, size + 2, size);
            Vector<double> shift = Rows(random, size, 0).Column(0);
            PackedGaussian packed = new StoredGaussian(size, PackedGaussian.StepOnly).View;
            Load(rows, stiff).CopyTo(packed);
            Workspace.Of(stiff).MoveOrigin(packed, shift.ToArray());
            rows.SetColumn(size, rows.Column(size) - (rows.SubMatrix(0, rows.RowCount, 0, size) * shift));
            AssertClose(Information(rows), Unpack(packed, stiff));
        });

    [Fact]
    public void A_belief_names_its_precision_its_mean_and_its_probe()
    {
        Workspace workspace = Workspace.Of(stiff: false);
        workspace.Reset(2, PackedGaussian.WithProbe);
        workspace.AddRow([0, 1], [2, 3], residual: 5, probe: 7);
        Belief spare = null;
        Belief belief = Belief.Reuse(ref spare, PackedGaussian.Length(2, PackedGaussian.WithProbe));
        workspace.CopyTo(belief.AsGaussian(2, PackedGaussian.WithProbe));

        PackedGaussian received = belief.Copy().AsGaussian(2, PackedGaussian.WithProbe);
        Assert.Equal([4, 6], received.Row(0).Precision.ToArray());
        Assert.Equal([9], received.Row(1).Precision.ToArray());
        Assert.Equal(15, received.Row(1).PrecisionTimesMean);
        Assert.Equal([21], received.Row(1).PrecisionTimesProbeMean.ToArray());
    }

    [Fact]
    public void A_scalar_factor_marginalises_its_row_times_all_other_messages() => Seeded.ForSeeds(200, seed =>
        {
            var random = new Random(seed);
            int size = random.Next(1, 8);
            Matrix<double> row = Rows(random, 1, size);
            ScalarGaussian[] incoming = Scalars(random, size),
                outgoing = new ScalarGaussian[size];
            ScalarRules.FactorToVariables(row.Row(0).ToArray().AsSpan(0, size), row[0, size], 0, incoming, outgoing);
            for (int slot = 0; slot < size; slot++)
            {
                Matrix<double> information = Information(row);
                foreach (int other in Enumerable.Range(0, size).Where(other => other != slot))
                {
                    information[other, other] += incoming[other].Precision;
                    information[other, size] += incoming[other].Precision * incoming[other].Mean;
                }

                AssertClose(
                    Marginal(information, [slot]),
                    Matrix<double>.Build.DenseOfRowArrays([
                        outgoing[slot].Precision,
                        outgoing[slot].Precision * outgoing[slot].Mean,
                    ])
                );
            }
        });

    [Fact]
    public void A_scalar_variable_multiplies_all_other_messages() => Seeded.ForSeeds(200, seed =>
        {
            var random = new Random(seed);
            ScalarGaussian[] incoming = Scalars(random, random.Next(2, 8)),
                outgoing = new ScalarGaussian[incoming.Length - 1];
            ScalarRules.VariableToFactors(incoming, outgoing);
            for (int slot = 0; slot < outgoing.Length; slot++)
            {
                ScalarGaussian[] others = [.. incoming.Where((_, other) => other != slot)];
                Assert.Equal(others.Sum(message => message.Precision), outgoing[slot].Precision, 1e-12);
                Assert.Equal(
                    others.Sum(message => message.Precision * message.Mean) / others.Sum(message => message.Precision),
                    outgoing[slot].Mean,
                    1e-12
                );
            }
        });

    [Fact]
    public void The_answer_to_a_dominant_message_does_not_cancel()
    {
        var outgoing = new ScalarGaussian[1];
        ScalarRules.VariableToFactors([new(1e18, 0, 0), new(3, 2, 0)], outgoing);
        Assert.Equal(new ScalarGaussian(3, 2, 0), outgoing[0]);
    }

    [Fact]
    public void A_zero_in_the_Jacobian_sends_nothing_and_blocks_nothing()
    {
        var outgoing = new ScalarGaussian[2];
        ScalarRules.FactorToVariables([0, 2], 6, 0, [default, default], outgoing);
        Assert.Equal([default, new ScalarGaussian(4, 3, 0)], outgoing);
    }

    private static ScalarGaussian[] Scalars(Random random, int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ => new ScalarGaussian(0.1 + random.NextDouble(), random.NextDouble() - 0.5, 0)),
        ];

    private static Matrix<double> Rows(Random random, int count, int size) =>
        Matrix<double>.Build.Dense(count, size + 1, (_, _) => (2 * random.NextDouble()) - 1);

    private static Matrix<double> Information(Matrix<double> rows) =>
        rows.TransposeThisAndMultiply(rows).RemoveRow(rows.ColumnCount - 1);

    private static Workspace Load(Matrix<double> rows, bool stiff)
    {
        int size = rows.ColumnCount - 1;
        Workspace workspace = Workspace.Of(stiff);
        workspace.Reset(size, 1);
        foreach (double[] row in rows.ToRowArrays())
        {
            workspace.AddRow([.. Enumerable.Range(0, size)], row, row[size], 0);
        }

        return workspace;
    }

    private static Matrix<double> Unpack(PackedGaussian gaussian, bool stiff)
    {
        var matrix = Matrix<double>.Build.Dense(gaussian.Size, gaussian.Size + 1);
        for (int i = 0; i < gaussian.Size; i++)
        {
            GaussianRow row = gaussian.Row(i);
            matrix[i, gaussian.Size] = row.PrecisionTimesMean;
            for (int j = i; j < gaussian.Size; j++)
            {
                // A precision is symmetric, and its square root triangular.
                matrix[j, i] = stiff ? 0 : row.Precision[j - i];
                matrix[i, j] = row.Precision[j - i];
            }
        }

        return stiff ? Information(matrix) : matrix;
    }

    private static Matrix<double> Marginal(Matrix<double> information, int[] kept)
    {
        int size = information.RowCount;
        int[] gone = [.. Enumerable.Range(0, size).Except(kept)];
        Matrix<double> Block(int[] rows, int[] columns) =>
            Matrix<double>.Build.Dense(rows.Length, columns.Length, (i, j) => information[rows[i], columns[j]]);
        Matrix<double> own = Block(kept, [.. kept, size]);
        return gone.Length == 0
            ? own
            : own - (Block(kept, gone) * Block(gone, gone).Solve(Block(gone, [.. kept, size])));
    }

    private static void AssertClose(Matrix<double> expected, Matrix<double> actual) =>
        Assert.InRange((expected - actual).FrobeniusNorm(), 0, 1e-9 * (1 + expected.FrobeniusNorm()));
}
