using System.Runtime.CompilerServices;
using ActorSE.Inference;
using static ActorSE.Power.Model.StateLayout;

namespace ActorSE.Power.Model;

/// <summary>The AC rows of a bus that has only lines, and only meters of power and voltage.</summary>
internal sealed class AcBusTerm(Metering metering, BusShape shape) : BusTerm(metering, shape)
{
    private const int MostOnStack = 64;

    public override void Linearise(Stage stage, ReadOnlySpan<double> state, RowBuffer rows)
    {
        if (stage == Stage.Start)
        {
            WriteStart(state, rows);
        }
        else
        {
            Write(stage, withFlows: false, state, rows);
        }
    }

    public override void WriteReadouts(ReadOnlySpan<double> state, RowBuffer rows) =>
        Write(Stage.Readout, withFlows: true, state, rows);

    // This needs no rows: each flow's derivatives are used once, for all the meters that read it.
    public override double AddGradient(ReadOnlySpan<double> state, Span<double> gradient)
    {
        ReadOnlySpan<IncidentBranch> branches = Branches;
        if (branches.Length > MostOnStack || HuberLimit < double.PositiveInfinity)
        {
            return base.AddGradient(state, gradient);
        }

        // Both spans go by branch, and end with the injection.
        int injection = branches.Length;
        Span<BranchPower> powers = stackalloc BranchPower[injection + 1];
        Span<Pull> pulls = stackalloc Pull[injection + 1];
        BranchPower shunt = Shunt(state);
        double activeInjection = shunt.Active.Value;
        double reactiveInjection = shunt.Reactive.Value;
        for (int k = 0; k < branches.Length; k++)
        {
            powers[k] = branches[k].Flow(state);
            activeInjection += powers[k].Active.Value;
            reactiveInjection += powers[k].Reactive.Value;
        }

        powers[injection] = new BranchPower(new(activeInjection, 0, 0, 0), new(reactiveInjection, 0, 0, 0));

        double cost = 0;
        double byAngle = 0;
        double byMagnitude = 0;
        foreach (ref readonly MeterRow row in Rows.AsSpan())
        {
            if (row.IsExact)
            {
                return base.AddGradient(state, gradient);
            }

            int place = row.Branch < 0 ? injection : row.Branch;
            double residual;
            switch (row.Reads)
            {
                case TerminalQuantity.ActivePower:
                    residual = row.Weight * (row.Value - powers[place].Active.Value);
                    pulls[place].Active += row.Weight * residual;
                    break;
                case TerminalQuantity.ReactivePower:
                    residual = row.Weight * (row.Value - powers[place].Reactive.Value);
                    pulls[place].Reactive += row.Weight * residual;
                    break;
                case TerminalQuantity.Magnitude:
                    residual = row.Weight * (row.Value - state[MagnitudePart]);
                    byMagnitude += row.Weight * residual;
                    break;
                default:
                    residual = row.Weight * AngleResidual(row, state);
                    byAngle += row.Weight * residual;
                    break;
            }

            cost += residual * residual;
        }

        Pull onAll = pulls[injection];
        byMagnitude += (onAll.Active * shunt.Active.ByNear) + (onAll.Reactive * shunt.Reactive.ByNear);
        for (int k = 0; k < branches.Length; k++)
        {
            PowerSensitivity pulled =
                ((pulls[k].Active + onAll.Active) * powers[k].Active)
                + ((pulls[k].Reactive + onAll.Reactive) * powers[k].Reactive);
            byAngle += pulled.ByAngle;
            byMagnitude += pulled.ByNear;
            gradient[branches[k].FarColumn + AnglePart] -= pulled.ByAngle;
            gradient[branches[k].FarColumn + MagnitudePart] += pulled.ByFar;
        }

        gradient[AnglePart] += byAngle;
        gradient[MagnitudePart] += byMagnitude;
        return cost;
    }

    private static double AngleResidual(in MeterRow row, ReadOnlySpan<double> state) =>
        Angles.Wrap(row.Value - state[AnglePart]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void PutNear(in PowerSensitivity power, RowBuffer rows)
    {
        rows.Put(AnglePart, power.ByAngle);
        rows.Put(MagnitudePart, power.ByNear);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void PutFar(in PowerSensitivity power, int farColumn, RowBuffer rows)
    {
        rows.Put(farColumn + AnglePart, -power.ByAngle);
        rows.Put(farColumn + MagnitudePart, power.ByFar);
    }

    private BranchPower Shunt(ReadOnlySpan<double> state)
    {
        double magnitude = state[MagnitudePart];
        var square = new PowerSensitivity(magnitude * magnitude, 0, 2 * magnitude, 0);
        return new BranchPower(ShuntConductance * square, -ShuntSusceptance * square);
    }

    private void Write(Stage stage, bool withFlows, ReadOnlySpan<double> state, RowBuffer rows)
    {
        ReadOnlySpan<IncidentBranch> branches = Branches;
        int count = branches.Length;
        Span<PowerSensitivity> flows =
            count <= MostOnStack ? stackalloc PowerSensitivity[2 * count] : new PowerSensitivity[2 * count];
        Span<PowerSensitivity> active = flows[..count];
        Span<PowerSensitivity> reactive = flows[count..];
        for (int k = 0; k < count; k++)
        {
            BranchPower power = branches[k].Flow(state);
            active[k] = power.Active;
            reactive[k] = power.Reactive;
            if (withFlows)
            {
                PutPower(k, default, active, rows);
                rows.EndRow(0, 1);
                PutPower(k, default, reactive, rows);
                rows.EndRow(0, 1);
            }
        }

        BranchPower shunt = Shunt(state);
        foreach (ref readonly MeterRow row in Rows.AsSpan())
        {
            double residual;
            switch (row.Reads)
            {
                case TerminalQuantity.ActivePower:
                    residual = row.Value - PutPower(row.Branch, shunt.Active, active, rows);
                    break;
                case TerminalQuantity.ReactivePower:
                    residual = row.Value - PutPower(row.Branch, shunt.Reactive, reactive, rows);
                    break;
                case TerminalQuantity.Magnitude:
                    rows.Put(MagnitudePart, 1);
                    residual = row.Value - state[MagnitudePart];
                    break;
                case TerminalQuantity.Angle when row.SpeaksAt(stage):
                    rows.Put(AnglePart, 1);
                    residual = AngleResidual(row, state);
                    break;
                default:
                    // The row is silent, but the readouts count on its being there.
                    residual = 0;
                    break;
            }

            End(row, residual, rows);
        }
    }

    // Puts the gradient of the flow into one branch, or with -1 of the injection, and returns its value.
    private double PutPower(
        int metered,
        in PowerSensitivity shunt,
        ReadOnlySpan<PowerSensitivity> flows,
        RowBuffer rows
    )
    {
        ReadOnlySpan<IncidentBranch> branches = Branches;
        if (metered >= 0)
        {
            PutNear(flows[metered], rows);
            PutFar(flows[metered], branches[metered].FarColumn, rows);
            return flows[metered].Value;
        }

        PowerSensitivity total = shunt;
        PowerSensitivity parallel = default;
        for (int k = 0; k < flows.Length; k++)
        {
            parallel += flows[k];
            if (IsLastOfParallel(branches, k))
            {
                PutFar(parallel, branches[k].FarColumn, rows);
                total += parallel;
                parallel = default;
            }
        }

        PutNear(total, rows);
        return total.Value;
    }

    // The DC model, for the angles alone.
    private void WriteStart(ReadOnlySpan<double> state, RowBuffer rows)
    {
        foreach (ref readonly MeterRow row in Rows.AsSpan())
        {
            if (row.Reads == TerminalQuantity.Angle)
            {
                rows.Put(AnglePart, 1);
                rows.EndRow(AngleResidual(row, state), row.Weight, row.IsExact);
            }
            else if (row.Reads == TerminalQuantity.ActivePower)
            {
                double power = PutLinearPower(row.Branch, isStart: true, state, rows);
                rows.EndRow(row.Value - power, row.Weight, row.IsExact);
            }
        }
    }

    // Residuals over variances, summed over the meters of one flow or injection.
    private record struct Pull(double Active, double Reactive);
}
