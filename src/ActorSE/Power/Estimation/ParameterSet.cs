using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>
/// The parameters that the hypotheses of a trial add to a grid's problem, in the order of the hypotheses.
/// </summary>
internal sealed class ParameterSet
{
    // A probe's prior is this share of the finest sigma of the meters that see it: tight enough for probes not to
    // disturb each other, and loose enough for rounding to leave ten digits of what the meters add to it.
    private const double ProbeTightness = 1e-2;

    // A prior so wide that it only keeps the problem solvable.
    private const double Free = 100;

    // In p.u. or radians, for a probe that no meter with a sigma sees.
    private const double UsualSigma = 0.01;

    private ParameterSet((Hypothesis, ModelParameter)[] all) => All = all;

    public static ParameterSet None { get; } = new([]);

    public (Hypothesis Hypothesis, ModelParameter Parameter)[] All { get; }

    public int Count => All.Length;

    /// <param name="hypotheses">Those of a trial.</param>
    /// <param name="grid">The grid.</param>
    /// <param name="readings">The meters of every area. Only probes need them.</param>
    public static ParameterSet Of(Hypothesis[] hypotheses, Grid grid, Reading[] readings)
    {
        int firstSite = new StateLayout(grid, PowerModel.Ac).SiteCount;
        List<(Hypothesis, ModelParameter)> all = [];
        FinestSigmas? finest = null;
        foreach (Hypothesis hypothesis in hypotheses)
        {
            if (ParameterOf(hypothesis) is not { } parameter)
            {
                continue;
            }

            double sigma = parameter.Sigma;
            if (hypothesis.IsProbe)
            {
                finest ??= new FinestSigmas(grid, readings);
                sigma = ProbeTightness * finest.Of(parameter);
            }

            all.Add((hypothesis, parameter with { Site = firstSite + all.Count, Sigma = sigma }));
        }

        return all.Count == 0 ? None : new ParameterSet([.. all]);
    }

    /// <summary>By bus, the parameters that its meters depend on.</summary>
    public ILookup<int, ModelParameter> ByBus(Topology topology) =>
        All.SelectMany(entry => entry.Parameter.BusesIn(topology), (entry, bus) => (Bus: bus, entry.Parameter))
            .ToLookup(pair => pair.Bus, pair => pair.Parameter);

    /// <summary>The degrees of freedom that they take from the meters.</summary>
    public int CountUnknowns(StateLayout layout) =>
        All.Where(entry => !entry.Hypothesis.IsProbe)
            .Sum(entry => entry.Parameter is ExtraFlowParameter ? layout.PerSite : 1);

    /// <summary>The problem of the grid alone, with a site and a prior for each parameter after its own.</summary>
    /// <param name="problem">Its bus terms must already know of the parameters.</param>
    /// <param name="grid">The grid.</param>
    /// <param name="layout">Its variables.</param>
    /// <param name="last">An earlier solution, whose parameters are the first of these.</param>
    public Problem AddTo(Problem problem, Grid grid, StateLayout layout, double[]? last)
    {
        if (Count == 0)
        {
            return problem;
        }

        int[] columns = [.. Enumerable.Range(0, layout.PerSite)];
        double[] start = [.. problem.Start, .. new double[layout.PerSite * Count]];
        for (int variable = layout.VariableCount; variable < Math.Min(start.Length, last?.Length ?? 0); variable++)
        {
            start[variable] = last![variable];
        }

        // An offset is part of the linear start, or it would turn all the angles near it.
        HashSet<int> offsets =
        [
            .. All.Where(entry => entry.Parameter is AngleOffsetParameter)
                .Select(entry => layout.FirstOf(entry.Parameter.Site)),
        ];
        return problem with
        {
            Offsets = [.. Enumerable.Range(0, layout.SiteCount + Count + 1).Select(layout.FirstOf)],
            Start = start,
            Terms = [.. problem.Terms, .. All.Select(entry => new PriorTerm(entry.Parameter, columns))],
            AreaOf =
            [
                .. problem.AreaOf,
                .. All.Select(entry => problem.AreaOf[entry.Parameter.BusesIn(grid.Topology)[0]]),
            ],
            RestsAtStart = variable => !offsets.Contains(variable) && problem.RestsAtStart(variable),
            Describe = variable =>
                variable < layout.VariableCount ? problem.Describe(variable) : "a suspect parameter of the model",
        };
    }

    /// <summary>The parameter that a hypothesis adds, if any, without its site.</summary>
    public static ModelParameter? ParameterOf(Hypothesis hypothesis) =>
        hypothesis.Kind switch
        {
            HypothesisKind.WrongTap => new TapParameter(hypothesis.Index) { Sigma = TapParameter.UsualSigma },
            HypothesisKind.WrongImpedance => new ImpedanceParameter(hypothesis.Index)
            {
                Sigma = ImpedanceParameter.UsualSigma,
            },
            HypothesisKind.FreeLink or HypothesisKind.LinkProbe => new ExtraFlowParameter(hypothesis.Index)
            {
                Sigma = Free,
            },
            HypothesisKind.AngleOffset or HypothesisKind.SiteProbe => new AngleOffsetParameter(hypothesis.Site)
            {
                Sigma = Free,
            },
            _ => null,
        };

    /// <summary>The least sigma at each bus, to the power of two that every area knows.</summary>
    private sealed class FinestSigmas
    {
        private readonly Topology topology;
        private readonly double[] ofPowers;
        private readonly double[] ofAngles;

        public FinestSigmas(Grid grid, Reading[] readings)
        {
            topology = grid.Topology;
            ofPowers = [.. Enumerable.Repeat(UsualSigma, grid.Buses.Count)];
            ofAngles = [.. ofPowers];
            foreach (ref readonly Reading reading in readings.AsSpan())
            {
                if (!reading.IsExact && !double.IsNaN(reading.Value) && reading.Type != MeterType.VoltageMagnitude)
                {
                    double[] finest = reading.Kind.IsAngle ? ofAngles : ofPowers;
                    finest[reading.Bus] = Math.Min(finest[reading.Bus], reading.Sigma);
                }
            }
        }

        /// <summary>In the units of the parameter's variables.</summary>
        public double Of(ModelParameter parameter)
        {
            double[] finest = parameter is AngleOffsetParameter ? ofAngles : ofPowers;
            double sigma = Math.ScaleB(1, Math.ILogB(parameter.BusesIn(topology).Min(bus => finest[bus])));
            return parameter is ExtraFlowParameter ? sigma / ExtraFlowParameter.Scale : sigma;
        }
    }
}
