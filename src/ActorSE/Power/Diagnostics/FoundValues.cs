using ActorSE.Estimation;
using ActorSE.Inference.Control;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Diagnostics;

/// <summary>The true statuses, taps, reactances and offsets that a trial finds, in the user's terms.</summary>
internal static class FoundValues
{
    public static IEnumerable<FoundValue> Of(GridTrial posed, Solution solution, Residuals residuals)
    {
        Formulation formulation = posed.Formulation;
        foreach (Hypothesis switched in posed.Setup.Trial.OfKind(HypothesisKind.WrongStatus))
        {
            yield return new FoundValue(
                switched,
                formulation.Grid.Branches[switched.Index].InService ? 1 : 0,
                double.NaN
            );
        }

        foreach ((Hypothesis hypothesis, ModelParameter parameter) in formulation.Parameters.All)
        {
            int variable = formulation.Layout.FirstOf(parameter.Site);
            double value = solution.State[variable];
            double deviation = Math.Sqrt(solution.Variances[variable]);
            IReadOnlyList<Branch> branches = residuals.Solved.Grid.Branches;
            switch (parameter)
            {
                case TapParameter tap:
                    double ratio = branches[tap.Branch].Tap;
                    yield return new FoundValue(hypothesis, ratio, ratio * deviation);
                    break;
                case ImpedanceParameter impedance:
                    double reactance = branches[impedance.Branch].Reactance;
                    yield return new FoundValue(hypothesis, reactance, Math.Abs(reactance) * deviation);
                    break;
                case AngleOffsetParameter:
                    double degrees = double.RadiansToDegrees(Angles.Wrap(value));
                    yield return new FoundValue(hypothesis, degrees, double.RadiansToDegrees(deviation));
                    break;
            }
        }
    }
}
