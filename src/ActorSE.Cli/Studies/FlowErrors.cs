using ActorSE.Inference;
using ActorSE.Inference.Analysis;
using ActorSE.Inference.Control;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Cli.Studies;

/// <summary>The mean square errors of the flows' means and deviations after some rounds: equations 14 and 15 of the paper on clustering.</summary>
internal readonly record struct FlowError(int Rounds, double Mean, double Deviation);

/// <summary>Follows one graph on a DC problem that has a flow meter at the from end of every branch.</summary>
internal sealed class FlowErrors
{
    private readonly Formulation formulation;
    private readonly int[] ends;
    private readonly double[] means;
    private readonly double[] deviations;

    public FlowErrors(Formulation formulation, CancellationToken cancellation)
    {
        this.formulation = formulation;
        ends = [.. formulation.Readings.Where(meter => meter.End >= 0).Select(meter => meter.End)];
        var recorder = new Recorder();
        Solution exact = Solver
            .SolveCentrally(new Begin(formulation.Problem, recorder), formulation.Options, recorder, cancellation)
            .Solution;
        (means, deviations) = exact.Failure is null
            ? (Flows(exact.State), Deviations(exact))
            : throw new InputException($"{formulation.Grid.Name} has no optimum to measure against. {exact.Failure}");
    }

    /// <summary>The errors at rounds that lie further and further apart, until the means have none or stand still.</summary>
    public List<FlowError> Follow(SolverOptions options, CancellationToken cancellation)
    {
        Func<int, (double[] Means, double[] Deviations)> advance = options.Graph switch
        {
            GraphKind.Scalar => OnScalarGraph(options),
            GraphKind.Flow => OnFlowGraph(options),
            _ => OnNodes(options, cancellation),
        };
        List<FlowError> errors = [];
        for (
            int rounds = 0;
            rounds < options.MaxInner
                && errors is not [.., { Mean: < 1e-14 or > 1e30 }]
                && !(errors is [.., var before, _, var last] && Math.Abs(last.Mean - before.Mean) <= 1e-7 * last.Mean);

        )
        {
            cancellation.ThrowIfCancellationRequested();
            int batch = Math.Min(Math.Max(1, rounds / 25), options.MaxInner.Value - rounds);
            (double[] flows, double[] spreads) = advance(batch);
            errors.Add(new FlowError(rounds += batch, MeanSquare(flows, means), MeanSquare(spreads, deviations)));
        }

        return errors;
    }

    public static double MeanSquare(double[] first, double[] second) =>
        first.Zip(second, (a, b) => (a - b) * (a - b)).DefaultIfEmpty().Average();

    private double[] Flows(double[] angles)
    {
        var state = new GridState(formulation.Grid, PowerModel.Dc, angles);
        return Array.ConvertAll(ends, end => state.Flow(end).Real);
    }

    private double[] Deviations(Solution solution) => Array.ConvertAll(ends, end =>
        {
            int term = formulation.TermOfBus[formulation.Grid.Topology.Ends[end].Near];
            return Math.Sqrt(solution.Readout(term, ((BusTerm)formulation.Problem.Terms[term]).ReadoutOfFlow(end)));
        });

    // A flow's deviation comes from the belief of its meter's factor, since the two angles are correlated.
    private Func<int, (double[], double[])> OnScalarGraph(SolverOptions options)
    {
        Problem problem = formulation.Problem;
        var iteration = ScalarIteration.At(problem, problem.Start);
        long done = 0;
        IEnumerable<Reading> indirect = formulation
            .Readings.Where(meter => meter.Type == MeterType.ActivePower)
            .OrderBy(meter => meter.Bus);
        (int Row, Reading Meter)[] flowRows =
        [
            .. indirect.Index().Where(row => row.Item.End >= 0).OrderBy(row => row.Item.End),
        ];
        return rounds =>
        {
            for (int round = 0; round < rounds; round++)
            {
                iteration.Advance(options.EffectiveDamping, Hashed.Bits(options.Seed, done++));
            }

            return (
                Flows([.. problem.Start.Select((angle, bus) => angle + iteration.BeliefOf(bus).Mean)]),
                Array.ConvertAll(flowRows, flow => flow.Meter.Sigma * Math.Sqrt(iteration.VarianceOfRow(flow.Row)))
            );
        };
    }

    private Func<int, (double[], double[])> OnFlowGraph(SolverOptions options)
    {
        var model = new FlowModel(formulation, formulation.Problem);
        var stepper = new Stepper(model.Problem, options);
        return rounds =>
        {
            (double[] state, double[] variances) = (stepper.Advance(rounds), stepper.ReadOut().Variances);
            return (
                Array.ConvertAll(ends, end => formulation.Grid.Topology.Ends[end].DcFlow(model.Across(end, state), 0)),
                Array.ConvertAll(ends, end => model.Deviation(end, variances))
            );
        };
    }

    private Func<int, (double[], double[])> OnNodes(SolverOptions options, CancellationToken cancellation)
    {
        var stepper = new Stepper(formulation.Problem, options);
        return rounds =>
            (
                Flows(stepper.Advance(rounds)),
                Deviations(
                    options.Graph == GraphKind.Tree
                        ? TreeSolver.Solve(formulation.Problem, options, withVariances: true, cancellation)
                        : stepper.ReadOut()
                )
            );
    }
}
