using ActorSE.Inference;
using ActorSE.Inference.Analysis;
using ActorSE.Inference.Control;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Studies;

/// <summary>
/// The mean square errors of the flows' means and deviations after some rounds: equations 14 and 15 of the paper on
/// clustering.
/// </summary>
internal readonly record struct FlowError(int Rounds, double Mean, double Deviation);

/// <summary>Measures one graph on a DC problem that has a flow meter at the from end of every branch.</summary>
internal sealed class FlowErrors
{
    private const double ExactError = 1e-14;
    private const double DivergedError = 1e30;
    private const double StalledChange = 1e-7;

    // Each batch adds this fraction of the rounds so far, which spaces the samples evenly on a logarithmic axis.
    private const int BatchDivisor = 25;

    private readonly Formulation formulation;
    private readonly int[] ends;
    private readonly FlowBeliefs exact;

    public FlowErrors(Formulation formulation, CancellationToken cancellation)
    {
        this.formulation = formulation;
        ends = [.. formulation.Readings.Where(meter => meter.End >= 0).Select(meter => meter.End)];
        var recorder = new Recorder();
        var begin = new Begin(formulation.Problem, recorder);
        Solution optimum = Solver.SolveCentrally(begin, formulation.Options, recorder, cancellation).Solution;
        if (optimum.Failure is not null)
        {
            throw new InputException($"{formulation.Grid.Name} has no optimum to measure against. {optimum.Failure}");
        }

        exact = new FlowBeliefs(Flows(optimum.State), Deviations(optimum));
    }

    /// <summary>Runs some more rounds, and gives the flows after them.</summary>
    private delegate FlowBeliefs Advance(int rounds);

    /// <summary>The errors at ever wider intervals, until the means are exact, diverge or stall.</summary>
    public List<FlowError> Measure(SolverOptions options, CancellationToken cancellation)
    {
        Advance advance = options.Graph switch
        {
            GraphKind.Scalar => OnScalarGraph(options),
            GraphKind.Flow => OnFlowGraph(options),
            _ => OnNodes(options, cancellation),
        };
        List<FlowError> errors = [];
        int rounds = 0;
        while (rounds < options.MaxInner && !HasEnded(errors))
        {
            cancellation.ThrowIfCancellationRequested();
            int batch = Math.Min(Math.Max(1, rounds / BatchDivisor), options.MaxInner.Value - rounds);
            FlowBeliefs flows = advance(batch);
            rounds += batch;

            double meanError = MeanSquare(flows.Means, exact.Means);
            double deviationError = MeanSquare(flows.Deviations, exact.Deviations);
            errors.Add(new FlowError(rounds, meanError, deviationError));
        }

        return errors;
    }

    public static double MeanSquare(double[] first, double[] second) =>
        first.Zip(second, (a, b) => (a - b) * (a - b)).DefaultIfEmpty().Average();

    private static bool HasEnded(List<FlowError> errors)
    {
        if (errors.Count == 0)
        {
            return false;
        }

        double error = errors[^1].Mean;
        bool hasStalled = errors.Count >= 3 && Math.Abs(error - errors[^3].Mean) <= StalledChange * error;
        return error < ExactError || error > DivergedError || hasStalled;
    }

    private double[] Flows(double[] angles)
    {
        var state = new GridState(formulation.Grid, PowerModel.Dc, angles);
        return Array.ConvertAll(ends, end => state.Flow(end).Real);
    }

    private double[] Deviations(Solution solution) => Array.ConvertAll(ends, end => Deviation(solution, end));

    private double Deviation(Solution solution, int end)
    {
        int bus = formulation.Grid.Topology.Ends[end].Near;
        int term = formulation.TermOfBus[bus];
        var busTerm = (BusTerm)formulation.Problem.Terms[term];
        return Math.Sqrt(solution.Readout(term, busTerm.ReadoutOfFlow(end)));
    }

    // A flow's deviation comes from the belief of its meter's factor, since the two angles are correlated.
    private Advance OnScalarGraph(SolverOptions options)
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
                iteration.Advance(options.EffectiveDamping, Hashed.Bits(options.Seed, done));
                done++;
            }

            double[] angles = [.. problem.Start.Select((angle, bus) => angle + iteration.BeliefOf(bus).Mean)];
            return new FlowBeliefs(
                Flows(angles),
                Array.ConvertAll(flowRows, flow => flow.Meter.Sigma * Math.Sqrt(iteration.VarianceOfRow(flow.Row)))
            );
        };
    }

    private Advance OnFlowGraph(SolverOptions options)
    {
        var model = new FlowModel(formulation, formulation.Problem);
        var stepper = new Stepper(model.Problem, options);
        return rounds =>
        {
            double[] state = stepper.Advance(rounds);
            double[] variances = stepper.ReadOut().Variances;
            return new FlowBeliefs(
                Array.ConvertAll(ends, end => formulation.Grid.Topology.Ends[end].DcFlow(model.Across(end, state), 0)),
                Array.ConvertAll(ends, end => model.Deviation(end, variances))
            );
        };
    }

    private Advance OnNodes(SolverOptions options, CancellationToken cancellation)
    {
        var stepper = new Stepper(formulation.Problem, options);
        return rounds =>
        {
            double[] flows = Flows(stepper.Advance(rounds));
            Solution solution =
                options.Graph == GraphKind.Tree
                    ? TreeSolver.Solve(formulation.Problem, options, withVariances: true, cancellation)
                    : stepper.ReadOut();
            return new FlowBeliefs(flows, Deviations(solution));
        };
    }

    private readonly record struct FlowBeliefs(double[] Means, double[] Deviations);
}
