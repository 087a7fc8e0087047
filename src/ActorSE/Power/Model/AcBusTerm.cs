using ActorSE.Inference;

namespace ActorSE.Power.Model;

/// <summary>A bus's meters under the AC model. Each site has two columns: its angle, then its magnitude.</summary>
internal sealed class AcBusTerm(Metering metering, BusShape shape) : BusTerm(metering, shape)
{
    // Below this current, its direction is rounding error.
    private const double NoCurrent = 1e-12;

    // In radians: how well a current phasor says, at the start, that its two ends are at about one angle.
    private const double VagueAngle = 0.3;

    private const int MostOnStack = 64;

    protected override int Dimension => 2;

    public override void Linearise(Stage stage, ReadOnlySpan<double> state, RowBuffer rows) =>
        Write(stage, withFlows: false, state, rows);

    public override void WriteReadouts(ReadOnlySpan<double> state, RowBuffer rows) =>
        Write(Stage.Readout, withFlows: true, state, rows);

    public override double Invert(int column, Span<double> state, double prior, double variance) =>
        Rows[0].Role == RowRole.Meter ? MeterInverse.Solve(this, Rows[0], column, state, prior, variance) : double.NaN;

    // Powers and voltages need no rows for this: each flow's derivatives are used once, for all the meters that read it.
    public override double AddGradient(ReadOnlySpan<double> state, Span<double> gradient)
    {
        ReadOnlySpan<Spoke> spokes = Spokes;
        int count = spokes.Length;
        if (count > MostOnStack)
        {
            return base.AddGradient(state, gradient);
        }

        // Active powers, then reactive: by spoke, and last the injection.
        Span<Sensitive> powers = stackalloc Sensitive[2 * (count + 1)];
        Span<double> pulls = stackalloc double[powers.Length];
        (Sensitive activeShunt, Sensitive reactiveShunt) = (
            Shunt(MeterType.ActivePower, state[1]),
            Shunt(MeterType.ReactivePower, state[1])
        );
        (powers[count], powers[^1]) = (activeShunt, reactiveShunt);
        for (int k = 0; k < count; k++)
        {
            (Sensitive active, Sensitive reactive) = spokes[k].Flow(state);
            (powers[k], powers[count + 1 + k]) = (active, reactive);
            powers[count] += active;
            powers[^1] += reactive;
        }

        double cost = 0,
            byAngle = 0,
            byMagnitude = 0;
        foreach (ref readonly MeterRow row in Rows.AsSpan())
        {
            if (row.Type.IsCurrent() || row.IsExact || HuberLimit < double.PositiveInfinity)
            {
                return base.AddGradient(state, gradient);
            }

            int power = (row.Type == MeterType.ActivePower ? 0 : count + 1) + (row.Spoke < 0 ? count : row.Spoke);
            double residual =
                row.Weight * (row.Type.IsPower() ? row.Value - powers[power].Value : VoltageResidual(row, state));
            cost += residual * residual;
            (
                row.Type.IsPower()
                    ? ref pulls[power]
                    : ref row.Type == MeterType.VoltageAngle ? ref byAngle : ref byMagnitude
            ) += row.Weight * residual;
        }

        byMagnitude += (pulls[count] * activeShunt.ByNear) + (pulls[^1] * reactiveShunt.ByNear);
        for (int k = 0; k < count; k++)
        {
            Sensitive pulled =
                ((pulls[k] + pulls[count]) * powers[k]) + ((pulls[count + 1 + k] + pulls[^1]) * powers[count + 1 + k]);
            (byAngle, byMagnitude) = (byAngle + pulled.ByAngle, byMagnitude + pulled.ByNear);
            gradient[spokes[k].FarColumn] -= pulled.ByAngle;
            gradient[spokes[k].FarColumn + 1] += pulled.ByFar;
        }

        gradient[0] += byAngle;
        gradient[1] += byMagnitude;
        return cost;
    }

    private static double VoltageResidual(in MeterRow row, ReadOnlySpan<double> state) =>
        row.Type == MeterType.VoltageAngle ? Angles.Wrap(row.Value - state[0]) : row.Value - state[1];

    private static void Put(in Sensitive quantity, int farColumn, RowBuffer rows, double byRotation = 0)
    {
        rows.Put(0, quantity.ByAngle + byRotation);
        rows.Put(1, quantity.ByNear);
        rows.Put(farColumn, -quantity.ByAngle);
        rows.Put(farColumn + 1, quantity.ByFar);
    }

    // Writes nothing where the row is silent, and returns the residual.
    private static double PutCurrent(
        Stage stage,
        in MeterRow row,
        ReadOnlySpan<double> state,
        in Sensitive active,
        in Sensitive reactive,
        int farColumn,
        RowBuffer rows
    )
    {
        bool isAngle = row.Type == MeterType.CurrentAngle;

        // The current as seen from the voltage of this bus, then along and across a direction in that frame.
        Sensitive real = active.OverNearMagnitude(state[1]),
            imaginary = -1 * reactive.OverNearMagnitude(state[1]);
        double size = double.Hypot(real.Value, imaginary.Value);
        double direction =
            stage == Stage.Approach
                ? (isAngle ? row.Value : row.Partner) - state[0]
                : Math.Atan2(imaginary.Value, real.Value);
        (double sin, double cos) = Math.SinCos(direction);
        Sensitive along = (cos * real) + (sin * imaginary),
            across = (cos * imaginary) + (-sin * real);

        if (stage == Stage.Approach)
        {
            // A whole phasor is smooth in rectangular form, even where no current flows yet.
            if (!row.IsPaired)
            {
                return 0;
            }

            double scale = isAngle ? 1 / Math.Max(row.Partner, 1e-3) : 1;
            Put(scale * (isAngle ? across : along), farColumn, rows, scale * (isAngle ? along.Value : -across.Value));
            return isAngle ? -scale * across.Value : row.Value - along.Value;
        }

        if (row.Role == RowRole.Steadying)
        {
            // Slight curvature does no harm, and is left out so that the messages hold the true gain.
            double curvature = 1 - (row.Value / Math.Max(size, NoCurrent));
            Put((curvature < 0.25 ? 0 : Math.Sqrt(Math.Min(curvature, 1e8))) * across, farColumn, rows);
            return 0;
        }

        if (!isAngle)
        {
            Put(along, farColumn, rows);
            return row.Value - size;
        }

        if (size < NoCurrent)
        {
            return 0;
        }

        Put((1 / size) * across, farColumn, rows, byRotation: 1);
        return Angles.Wrap(row.Value - state[0] - direction);
    }

    private Sensitive Shunt(MeterType type, double magnitude)
    {
        double admittance = type == MeterType.ActivePower ? ShuntConductance : -ShuntSusceptance;
        return new Sensitive(admittance * magnitude * magnitude, 0, 2 * admittance * magnitude, 0);
    }

    private void Write(Stage stage, bool withFlows, ReadOnlySpan<double> state, RowBuffer rows)
    {
        if (stage == Stage.Start)
        {
            WriteStart(state, rows);
            return;
        }

        ReadOnlySpan<Spoke> spokes = Spokes;
        int count = spokes.Length;
        Span<Sensitive> flows = count <= MostOnStack ? stackalloc Sensitive[2 * count] : new Sensitive[2 * count];
        Span<Sensitive> active = flows[..count],
            reactive = flows[count..];
        for (int k = 0; k < count; k++)
        {
            (active[k], reactive[k]) = spokes[k].Flow(state);
            for (int part = 0; withFlows && part < 2; part++)
            {
                Put(flows[(part * count) + k], spokes[k].FarColumn, rows);
                rows.EndRow(0, 1);
            }
        }

        foreach (ref readonly MeterRow row in Rows.AsSpan())
        {
            int k = row.Spoke;
            Span<Sensitive> power = row.Type == MeterType.ActivePower ? active : reactive;
            double residual = 0;
            if (
                (row.Role == RowRole.Scaffold && stage != Stage.Approach)
                || (row.Role == RowRole.Steadying && stage != Stage.Exact)
            )
            {
                // Silent at this stage, but the readouts count on one row each.
            }
            else if (row.Type.IsVoltage())
            {
                rows.Put(row.Type.IsAngle() ? 0 : 1, 1);
                residual = VoltageResidual(row, state);
            }
            else if (row.Type.IsCurrent())
            {
                residual = PutCurrent(stage, row, state, active[k], reactive[k], spokes[k].FarColumn, rows);
            }
            else if (k >= 0)
            {
                Put(power[k], spokes[k].FarColumn, rows);
                residual = row.Value - power[k].Value;
            }
            else
            {
                residual = row.Value - PutInjection(Shunt(row.Type, state[1]), power, rows);
            }

            End(row, residual, rows);
        }
    }

    private double PutInjection(Sensitive shunt, ReadOnlySpan<Sensitive> flows, RowBuffer rows)
    {
        ReadOnlySpan<Spoke> spokes = Spokes;
        Sensitive total = shunt,
            parallel = default;
        for (int k = 0; k < flows.Length; k++)
        {
            int far = spokes[k].FarColumn;
            parallel += flows[k];
            if (k + 1 == flows.Length || spokes[k + 1].FarColumn != far)
            {
                rows.Put(far, -parallel.ByAngle);
                rows.Put(far + 1, parallel.ByFar);
                (total, parallel) = (total + parallel, default);
            }
        }

        rows.Put(0, total.ByAngle);
        rows.Put(1, total.ByNear);
        return total.Value;
    }

    // The DC model, for the angles alone.
    private void WriteStart(ReadOnlySpan<double> state, RowBuffer rows)
    {
        foreach (ref readonly MeterRow row in Rows.AsSpan())
        {
            if (row.Type == MeterType.VoltageAngle)
            {
                rows.Put(0, 1);
                rows.EndRow(VoltageResidual(row, state), row.Weight, row.IsExact);
            }
            else if (row.Type == MeterType.ActivePower)
            {
                rows.EndRow(row.Value - PutLinearPower(row.Spoke, isStart: true, state, rows), row.Weight, row.IsExact);
            }
            else if (row.Type == MeterType.CurrentAngle && row.IsPaired)
            {
                ref readonly Spoke spoke = ref Spokes[row.Spoke];
                rows.Put(0, 1);
                rows.Put(spoke.FarColumn, -1);
                rows.EndRow(Angles.Wrap(state[spoke.FarColumn] + spoke.Branch.Shift - state[0]), 1 / VagueAngle);
            }
        }
    }
}
