using System.Numerics;
using ActorSE.Estimation;
using ActorSE.Inference.Control;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using MathNet.Numerics.LinearAlgebra;

namespace ActorSE.Power.Diagnostics;

/// <summary>
/// Scores errors of the model by their normalised Lagrange multipliers. A probe is a parameter that a tight prior holds
/// at zero. Its belief less that prior is what the meters of all areas say of it: a precision S, and a pull g, which is
/// the multiplier. Set free, it would lower the WRSS by gᵀS⁻¹g.
/// </summary>
internal sealed class ProbeScores(Formulation formulation, Solution solution, SolvedGrid solved)
{
    // What the meters say is lost in the error of the method below this share of the prior's precision.
    private const double LeastPrecision = 1e-13;

    private const double Nudge = 1e-5;

    private readonly StateLayout layout = formulation.Layout;

    /// <summary>The errors that the probe at some place among the parameters stands for, with their scores.</summary>
    public IEnumerable<(Hypothesis Hypothesis, double Score)> Of(int place)
    {
        ModelParameter probe = formulation.Parameters.All[place].Parameter;
        Evidence evidence = EvidenceOn(probe, place);
        Matrix<double> anyDirection = Matrix<double>.Build.DenseIdentity(evidence.Pull.Count);
        double anyError = evidence.ScoreAlong(anyDirection, anyDirection * 0);
        if (probe is AngleOffsetParameter offset)
        {
            yield return (Hypothesis.OfSite(HypothesisKind.AngleOffset, offset.Bus), anyError);
            yield break;
        }

        int branch = ((BranchParameter)probe).Branch;
        yield return (Hypothesis.OfLink(HypothesisKind.WrongStatus, branch), anyError);
        HypothesisKind[] kinds = solved.Grid.IsTransformer(branch)
            ? [HypothesisKind.WrongImpedance, HypothesisKind.WrongTap]
            : [HypothesisKind.WrongImpedance];
        foreach (Hypothesis error in kinds.Select(kind => Hypothesis.OfLink(kind, branch)))
        {
            yield return (error, ScoreOf((BranchParameter)ParameterSet.ParameterOf(error)!, evidence));
        }
    }

    private Evidence EvidenceOn(ModelParameter probe, int place)
    {
        int size = probe is ExtraFlowParameter ? layout.PerSite : 1;
        int first = layout.FirstOf(probe.Site);
        Matrix<double> covariance = Matrix<double>.Build.DenseOfDiagonalArray(
            solution.Variances[first..(first + size)]
        );
        if (size == 2)
        {
            int priorTerm = formulation.Problem.Terms.Length - formulation.Parameters.Count + place;
            covariance[0, 1] = (solution.Readout(priorTerm, 0) - covariance.Trace()) / 2;
            covariance[1, 0] = covariance[0, 1];
        }

        Matrix<double> precision = covariance.Inverse();
        Matrix<double> prior = Matrix<double>.Build.DenseDiagonal(size, Math.Pow(probe.Sigma, -2));
        var mean = MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(solution.State[first..(first + size)]);
        return new Evidence(precision - prior + (LeastPrecision * prior), precision * mean);
    }

    // The probe is an extra flow, and each variable of the parameter changes the flow in a direction of its own.
    private double ScoreOf(BranchParameter parameter, Evidence evidence)
    {
        int size = layout.PerSite;
        Matrix<double> directions = Matrix<double>.Build.Dense(size, size);
        for (int variable = 0; variable < size; variable++)
        {
            double[] nudged = new double[size];
            nudged[variable] = Nudge;
            Complex change = FlowThrough(parameter, nudged) - FlowThrough(parameter, new double[size]);
            Complex slope = change / (Nudge * ExtraFlowParameter.Scale);
            directions.SetColumn(variable, size == 1 ? [slope.Real] : [slope.Real, slope.Imaginary]);
        }

        double[] priors = [Math.Pow(parameter.Sigma, -2), Math.Pow(parameter.SecondSigma, -2)];
        return evidence.ScoreAlong(directions, Matrix<double>.Build.DenseOfDiagonalArray(priors[..size]));
    }

    // The mean of what enters the from end and what leaves the to end.
    private Complex FlowThrough(BranchParameter parameter, double[] values)
    {
        int[] buses = parameter.BusesIn(solved.Grid.Topology);
        Branch branch = parameter.Adjust(solved.Grid.Branches[parameter.Branch], values);
        (BranchEnd fromEnd, BranchEnd toEnd) = BranchEnd.Pair(branch, buses[0], buses[1]);
        return (solved.State.FlowInto(fromEnd) - solved.State.FlowInto(toEnd)) / 2;
    }

    /// <summary>What the meters say of a probe, in information form.</summary>
    private sealed record Evidence(Matrix<double> Precision, MathNet.Numerics.LinearAlgebra.Vector<double> Pull)
    {
        /// <summary>
        /// The root of the fall in WRSS, if the probe may move along some directions against their priors.
        /// </summary>
        public double ScoreAlong(Matrix<double> directions, Matrix<double> priors)
        {
            Matrix<double> precision = (directions.Transpose() * Precision * directions) + priors;
            MathNet.Numerics.LinearAlgebra.Vector<double> pull = directions.Transpose() * Pull;
            return Math.Sqrt(pull * precision.Solve(pull));
        }
    }
}
