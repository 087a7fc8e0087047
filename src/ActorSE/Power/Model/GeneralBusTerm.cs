using System.Numerics;
using System.Runtime.InteropServices;
using ActorSE.Inference;
using static ActorSE.Power.Model.StateLayout;

namespace ActorSE.Power.Model;

/// <summary>
/// The rows of any bus: for every kind of meter, in either model, with lines and switches. Each row is its kind's
/// equation at the meter's <see cref="Terminal"/>, carried to the variables by the chain rule.
/// </summary>
internal sealed class GeneralBusTerm : BusTerm
{
    // In radians: how well a current phasor says, at the start, that its two ends are at about one angle.
    private const double VagueAngle = 0.3;

    private const int MostOnStack = 128;

    private readonly PowerModel model;
    private readonly BusParameters? parameters;

    public GeneralBusTerm(Metering metering, BusShape shape)
        : base(metering, shape)
    {
        model = metering.Model;
        NearColumn = Layout.FirstOf(Array.IndexOf(Sites, metering.Grid.Topology.NodeOf(Home)));
        parameters = shape.Parameters.Length > 0 ? new BusParameters(metering.Grid, model, shape, NearColumn) : null;
    }

    protected override int NearColumn { get; }

    public override void Linearise(Stage stage, ReadOnlySpan<double> state, RowBuffer rows) =>
        Write(stage, withFlows: false, state, rows);

    public override void WriteReadouts(ReadOnlySpan<double> state, RowBuffer rows) =>
        Write(Stage.Readout, withFlows: true, state, rows);

    private void Write(Stage stage, bool withFlows, ReadOnlySpan<double> state, RowBuffer rows)
    {
        int count = Branches.Length;
        Span<BranchPower> flows = count <= MostOnStack ? stackalloc BranchPower[count] : new BranchPower[count];
        Span<double> gradient =
            state.Length <= MostOnStack ? stackalloc double[state.Length] : new double[state.Length];
        bool isStart = stage == Stage.Start && model == PowerModel.Ac;
        var point = new OperatingPoint(this, isStart, state, flows, gradient);
        for (int branch = 0; withFlows && branch < count; branch++)
        {
            Terminal at = point.TerminalOf(branch);
            point.Put(at.ActivePower, branch, rows);
            rows.EndRow(0, 1);
            if (model == PowerModel.Ac)
            {
                point.Put(at.ReactivePower, branch, rows);
                rows.EndRow(0, 1);
            }
        }

        foreach (ref readonly MeterRow row in Rows.AsSpan())
        {
            MeterKind kind = row.Type.Kind();
            if (isStart && !kind.IsInDcModel)
            {
                if (kind.Phasor == PhasorPart.Angle && row.IsPaired)
                {
                    WriteVagueTie(Branches[row.Branch], state, rows);
                }

                continue;
            }

            // A silent row is written too, since the readouts count on its being there.
            int offsetColumn = row.Role == RowRole.Meter ? parameters?.OffsetColumn ?? -1 : -1;
            Terminal seen = point.TerminalOf(row.Branch, offset: offsetColumn < 0 ? 0 : state[offsetColumn]);
            Linearised misfit = row.SpeaksAt(stage) ? kind.Misfit(stage, model, row, seen) : default;
            point.Put(misfit, row.Branch, rows);
            if (offsetColumn >= 0 && misfit.ByAngle != 0)
            {
                rows.Put(offsetColumn, misfit.ByAngle);
            }
            rows.EndRow(-misfit.Value, row.Weight, row.IsExact, isStart ? double.PositiveInfinity : HuberLimit);
        }
    }

    // Says that little flows in a branch, so that the start has an angle wherever a current phasor will give one.
    private void WriteVagueTie(in IncidentBranch branch, ReadOnlySpan<double> state, RowBuffer rows)
    {
        int near = NearColumn + AnglePart;
        int far = branch.FarColumn + AnglePart;
        if (branch.IsSwitch)
        {
            rows.Put(far, 1);
            rows.EndRow(-state[far], 1 / VagueAngle);
        }
        else if (far != near)
        {
            rows.Put(near, 1);
            rows.Put(far, -1);
            rows.EndRow(Angles.Wrap(state[far] + branch.End.Shift - state[near]), 1 / VagueAngle);
        }
    }

    /// <summary>The voltage and the powers of the bus at one state.</summary>
    private readonly ref struct OperatingPoint
    {
        private readonly ReadOnlySpan<IncidentBranch> branches;
        private readonly Span<BranchPower> flows;
        private readonly Span<double> gradient;
        private readonly ReadOnlySpan<FlowSlope> slopes;
        private readonly int nearColumn;
        private readonly bool hasMagnitudes;
        private readonly double angle;
        private readonly double magnitude;
        private readonly Complex shunt;
        private readonly Complex injection;

        /// <param name="term">The bus.</param>
        /// <param name="isStart">The linear start of an AC estimate is wanted.</param>
        /// <param name="state">The term's variables.</param>
        /// <param name="flows">Room for one for each branch.</param>
        /// <param name="gradient">A zero for each variable.</param>
        public OperatingPoint(
            GeneralBusTerm term,
            bool isStart,
            ReadOnlySpan<double> state,
            Span<BranchPower> flows,
            Span<double> gradient
        )
        {
            this.flows = flows;
            this.gradient = gradient;
            branches = term.Branches;
            nearColumn = term.NearColumn;
            hasMagnitudes = term.model == PowerModel.Ac && !isStart;
            angle = state[nearColumn + AnglePart];
            magnitude = hasMagnitudes ? state[nearColumn + MagnitudePart] : 1;
            shunt = new Complex(term.ShuntConductance, hasMagnitudes ? -term.ShuntSusceptance : 0);
            injection = shunt * (magnitude * magnitude);
            for (int k = 0; k < branches.Length; k++)
            {
                flows[k] = FlowInto(branches[k], isStart, state);
            }

            slopes = isStart ? [] : CollectionsMarshal.AsSpan(term.parameters?.Correct(flows, state));
            foreach (ref readonly BranchPower flow in flows)
            {
                injection += flow.Value;
            }
        }

        /// <summary>What a meter on one branch sees, or with -1 a meter at the bus.</summary>
        public Terminal TerminalOf(int branch, double offset = 0) =>
            new(angle + offset, magnitude, branch < 0 ? injection : flows[branch].Value);

        /// <summary>Puts the derivatives of a function of such a terminal by the term's variables.</summary>
        public void Put(in Linearised function, int branch, RowBuffer rows)
        {
            Add(nearColumn, function.ByAngle, function.ByMagnitude);
            if (branch >= 0)
            {
                AddThroughFlow(function, branch);
                MoveToRow(branches[branch].FarColumn, rows);
            }
            else if (function.ByActive != 0 || function.ByReactive != 0)
            {
                double throughShunt = (function.ByActive * shunt.Real) + (function.ByReactive * shunt.Imaginary);
                Add(nearColumn, 0, 2 * magnitude * throughShunt);
                for (int k = 0; k < branches.Length; k++)
                {
                    AddThroughFlow(function, k);
                }

                foreach (ref readonly IncidentBranch summed in branches)
                {
                    MoveToRow(summed.FarColumn, rows);
                }
            }

            MoveToRow(nearColumn, rows);
            PutParameters(function, branch, rows);
        }

        private void PutParameters(in Linearised function, int branch, RowBuffer rows)
        {
            foreach ((int ofBranch, int column, Complex slope) in slopes)
            {
                double derivative = (function.ByActive * slope.Real) + (function.ByReactive * slope.Imaginary);
                if ((branch < 0 || branch == ofBranch) && derivative != 0)
                {
                    rows.Put(column, derivative);
                }
            }
        }

        private BranchPower FlowInto(in IncidentBranch branch, bool isStart, ReadOnlySpan<double> state)
        {
            if (branch.IsSwitch)
            {
                double active = branch.SwitchSlope * state[branch.FarColumn + AnglePart];
                double reactive = hasMagnitudes ? branch.SwitchSlope * state[branch.FarColumn + MagnitudePart] : 0;
                return new BranchPower(new(active, 0, 0, 0), new(reactive, 0, 0, 0));
            }

            return hasMagnitudes
                ? branch.Flow(state, nearColumn)
                : new BranchPower(branch.End.LinearFlow(angle, state[branch.FarColumn + AnglePart], isStart), default);
        }

        private void AddThroughFlow(in Linearised function, int k)
        {
            ref readonly IncidentBranch branch = ref branches[k];
            if (branch.IsSwitch)
            {
                Add(branch.FarColumn, function.ByActive * branch.SwitchSlope, function.ByReactive * branch.SwitchSlope);
                return;
            }

            PowerSensitivity through =
                (function.ByActive * flows[k].Active) + (function.ByReactive * flows[k].Reactive);
            if (branch.FarColumn == nearColumn)
            {
                // Switches short this line, so no angle acts on it.
                Add(nearColumn, 0, through.ByNear + through.ByFar);
                return;
            }

            Add(nearColumn, through.ByAngle, through.ByNear);
            Add(branch.FarColumn, -through.ByAngle, through.ByFar);
        }

        // Leaves zeros behind, so that a site that several branches lead to comes into the row only once.
        private void MoveToRow(int siteColumn, RowBuffer rows)
        {
            int lastColumn = siteColumn + (hasMagnitudes ? MagnitudePart : AnglePart);
            for (int column = siteColumn; column <= lastColumn; column++)
            {
                if (gradient[column] != 0)
                {
                    rows.Put(column, gradient[column]);
                    gradient[column] = 0;
                }
            }
        }

        private void Add(int siteColumn, double byAnglePart, double byMagnitudePart)
        {
            gradient[siteColumn + AnglePart] += byAnglePart;
            if (hasMagnitudes)
            {
                gradient[siteColumn + MagnitudePart] += byMagnitudePart;
            }
        }
    }
}
