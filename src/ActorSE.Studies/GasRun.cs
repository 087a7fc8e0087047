using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Pipes;
using ActorSE.Pipes.Estimation;
using ActorSE.Pipes.Model;

namespace ActorSE.Studies;

/// <summary>The mean square error of the flows, at some round of some Gauss-Newton step.</summary>
/// <param name="Step">Counted from 1.</param>
/// <param name="Rounds">Counted over all steps.</param>
/// <param name="Error">In (1000 m³/h)².</param>
internal readonly record struct GasSample(int Step, long Rounds, double Error);

/// <summary>Solves a gas network on one graph as the paper on clustering does, and records the errors.</summary>
internal sealed class GasRun
{
    // The paper's bound on the mean square change of the flows from round T/2 to round T, in (1000 m³/h)².
    private const double SettledChange = 1e-10 / 40;
    private const double SolvedError = 1e-10;
    private const double DivergedError = 1e100;
    private const int MostSteps = 12;

    // Each batch adds this fraction of the step's rounds so far.
    private const int BatchDivisor = 100;

    private readonly PipeLayout layout;
    private readonly double[] exactFlows;
    private double[] flows;
    private double[] potentials;
    private long totalRounds;

    private GasRun(PaperGraph graph, PipeEstimate truth)
    {
        Graph = graph;
        layout = new PipeLayout(truth.Network);
        exactFlows = [.. truth.Flows.Select(flow => flow.Value)];
        flows = FirstFlows(layout);
        double[] start = layout.Start();
        potentials = [.. layout.Offsets.SkipLast(1).Select(offset => start[offset] * layout.PotentialScale)];
    }

    public PaperGraph Graph { get; }

    public List<GasSample> Samples { get; } = [];

    public List<int> RoundsByStep { get; } = [];

    public bool Converged { get; private set; }

    /// <summary>The latest mean square error of the flows.</summary>
    public double Error => Samples[^1].Error;

    public static GasRun Solve(
        PaperGraph graph,
        PipeEstimate truth,
        SolverOptions options,
        int mostRounds,
        CancellationToken cancellation
    )
    {
        var run = new GasRun(graph, truth);
        for (int step = 1; step <= MostSteps && !run.Converged; step++)
        {
            bool settled = run.TakeStep(step, options, mostRounds, cancellation);
            if (!settled)
            {
                break;
            }

            run.Converged = run.Error < SolvedError;
        }

        return run;
    }

    private static double[] FirstFlows(PipeLayout layout)
    {
        var formulation = new PipeFormulation(
            layout,
            [.. SteadyState.Conditions(layout, [])],
            new PipeOptions(),
            observability: PipeObservability.WithoutPotentialIn(layout, [])
        );
        double[] state = new Stepper(formulation.Problem, new SolverOptions()).Advance(1);
        return Array.ConvertAll(layout.VariableOf, variable => state[variable] * layout.FlowScale);
    }

    /// <summary>Runs the rounds of one Gauss-Newton step, and says whether the flows settled.</summary>
    private bool TakeStep(int step, SolverOptions options, int mostRounds, CancellationToken cancellation)
    {
        var linearised = new NodalStep(layout, flows, potentials);
        var stepper = new Stepper(linearised.Problem, options);
        var history = new Queue<(int Rounds, double[] Flows)>();
        double[]? flowsHalfway = null;
        int rounds = 0;
        bool settled;
        do
        {
            cancellation.ThrowIfCancellationRequested();
            int batch = Math.Min(Math.Max(1, rounds / BatchDivisor), mostRounds - rounds);
            potentials = stepper.Advance(batch);
            flows = linearised.FlowsAt(potentials);
            rounds += batch;
            totalRounds += batch;
            Samples.Add(new GasSample(step, totalRounds, FlowErrors.MeanSquare(flows, exactFlows)));

            history.Enqueue((rounds, flows));
            while (2 * history.Peek().Rounds <= rounds)
            {
                flowsHalfway = history.Dequeue().Flows;
            }

            bool isSteady = flowsHalfway is not null && FlowErrors.MeanSquare(flows, flowsHalfway) < SettledChange;
            settled = isSteady || options.Graph == GraphKind.Tree;
        } while (!settled && rounds < mostRounds && Error < DivergedError);

        RoundsByStep.Add(rounds);
        return settled;
    }
}
