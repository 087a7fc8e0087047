using System.Numerics;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power;

/// <summary>
/// The steady state of a grid, with no reactive limits. It is an estimate from exactly as many perfect meters as
/// there are unknowns, so Gauss-Newton becomes Newton's method.
/// </summary>
public static class PowerFlow
{
    // Weights do not change the answer. These keep the rows of similar length.
    private const double PowerSigma = 1e-2;
    private const double VoltageSigma = 1e-4;

    /// <summary>Solves on the calling thread. Of the options, those for meters and for the start do not apply.</summary>
    /// <exception cref="InputException">No island has a generator.</exception>
    public static Estimate Solve(
        Grid grid,
        EstimatorOptions? options = null,
        CancellationToken cancellation = default
    ) => SolveAsync(new Pipeline(InlineEngine.Instance), grid, options ?? new(), cancellation).GetAwaiter().GetResult();

    internal static async Task<Estimate> SolveAsync(
        Pipeline pipeline,
        Grid grid,
        EstimatorOptions options,
        CancellationToken cancellation
    )
    {
        if (grid.PowerFlowObstacle is { } obstacle)
        {
            throw obstacle;
        }

        if (options.Resolved().IsApproximate)
        {
            throw new InputException(
                "A power flow is exact, and the flow graph and ac-bp are approximations for estimates. Choose another graph or method."
            );
        }

        await using var session = new EstimationSession(pipeline with { WantsDeviations = false }, grid, options);
        List<string> warnings = [.. grid.Warnings];
        Reading[] conditions = [.. Conditions(grid, warnings)];
        if (conditions.Length == 0)
        {
            throw new InputException(
                $"{grid.Name} has no generator in service, so there is no power flow. Add one at the reference bus."
            );
        }

        Estimate? result = null;
        foreach (
            EstimatorOptions attempt in Attempts(
                grid,
                conditions,
                options with
                {
                    Reference = ReferenceRule.Auto,
                    ZeroInjections = false,
                    HuberLimit = null,
                    BadData = false,
                }
            )
        )
        {
            var recorder = new Recorder(pipeline.OnProgress);
            var formulation = new Formulation(grid, conditions, attempt);

            // With no redundancy, normal equations lose too many digits on a large grid.
            result = await session
                .EstimatePosedAsync(formulation, formulation.Problem with { IsStiff = true }, recorder, cancellation)
                .ConfigureAwait(false);
            if (result.Converged || options.Graph != GraphKind.Tree)
            {
                break;
            }
        }

        return result! with
        {
            Failure =
                result.Converged || options.Graph != GraphKind.Tree
                    ? result.Failure
                    : "Newton's method found no solution, from the case's voltages or from a DC start. The load may be more than the grid can carry: check loads, impedances and their units.",
            Buses =
            [
                .. result.Buses.Select(bus =>
                    bus.Status == BusStatus.Ok ? bus : bus with { Status = BusStatus.Isolated }
                ),
            ],
            ReferenceBuses =
            [
                .. conditions
                    .Where(condition => condition.Type == MeterType.VoltageAngle)
                    .Select(condition => grid.Buses[condition.Bus].Number),
            ],
            Warnings =
            [
                .. warnings,
                .. result.Buses.Any(bus => bus.Status != BusStatus.Ok)
                    ?
                    [
                        $"No generator reaches bus {Spelling.List(result.Buses.Where(bus => bus.Status != BusStatus.Ok).Select(bus => bus.Number))}.",
                    ]
                    : Array.Empty<string>(),
            ],
        };
    }

    // A grid has several solutions, and its stored voltages say which is meant. Flat or impossible ones say nothing.
    private static IEnumerable<EstimatorOptions> Attempts(Grid grid, Reading[] conditions, EstimatorOptions options)
    {
        bool isFlat =
            grid.Buses.Where(bus => bus.Type != BusType.Reference).DistinctBy(bus => bus.Angle).Count() <= 1
            || grid.Topology.Ends.Where((_, end) => grid.Topology.IsLive[end / 2])
                .Any(end =>
                    Math.Abs(
                        Angles.Wrap(
                            double.DegreesToRadians(grid.Buses[end.Near].Angle - grid.Buses[end.Far].Angle) - end.Shift
                        )
                    )
                    > Math.PI / 2
                );
        var stored = grid
            .Buses.Where(bus => !isFlat || bus.Type == BusType.Reference)
            .ToDictionary(bus => bus.Number, bus => new Voltage(bus.Magnitude, bus.Angle));
        foreach (Reading held in conditions.Where(condition => condition.Type == MeterType.VoltageMagnitude && !isFlat))
        {
            stored[grid.Buses[held.Bus].Number] = new Voltage(held.Value, grid.Buses[held.Bus].Angle);
        }

        yield return options with
        {
            StartVoltages = stored,
        };
        yield return options with
        {
            StartVoltages = null,
            Start = StartKind.Dc,
        };
    }

    private static IEnumerable<Reading> Conditions(Grid grid, List<string> warnings)
    {
        Complex[] injections = [.. grid.Buses.Select(bus => -new Complex(bus.ActiveLoad, bus.ReactiveLoad))];
        double?[] setpoints = new double?[injections.Length];
        foreach (Generator generator in grid.Generators.Where(generator => generator.InService))
        {
            injections[grid.IndexOf(generator.Bus)] += new Complex(generator.ActivePower, generator.ReactivePower);
            setpoints[grid.IndexOf(generator.Bus)] = generator.VoltageSetpoint;
        }

        IEnumerable<int> connected = Enumerable
            .Range(0, injections.Length)
            .Where(bus => !grid.Topology.IsIsolated[bus]);
        foreach (IGrouping<int, int> island in connected.GroupBy(bus => grid.Topology.IslandOf[bus]))
        {
            HashSet<int> slacks = Slacks(grid, [.. island], setpoints, warnings);
            foreach (int bus in slacks.Count > 0 ? island : Enumerable.Empty<int>())
            {
                Bus data = grid.Buses[bus];
                Complex power = injections[bus] / grid.BaseMva;
                yield return slacks.Contains(bus)
                    ? new Reading(MeterType.VoltageAngle, bus, -1, double.DegreesToRadians(data.Angle), VoltageSigma)
                    : new Reading(MeterType.ActivePower, bus, -1, power.Real, PowerSigma);
                yield return slacks.Contains(bus) || (data.Type != BusType.Load && setpoints[bus] is not null)
                    ? new Reading(MeterType.VoltageMagnitude, bus, -1, setpoints[bus] ?? data.Magnitude, VoltageSigma)
                    : new Reading(MeterType.ReactivePower, bus, -1, power.Imaginary, PowerSigma);
            }
        }
    }

    // As in MATPOWER, a reference bus needs a generator, and the first generator bus stands in for a missing one.
    private static HashSet<int> Slacks(Grid grid, int[] island, double?[] setpoints, List<string> warnings)
    {
        int[] generating = [.. island.Where(bus => setpoints[bus] is not null)];
        HashSet<int> slacks = [.. generating.Where(bus => grid.Buses[bus].Type == BusType.Reference)];
        if (slacks.Count == 0 && generating.Length > 0)
        {
            slacks.Add(generating.MaxBy(bus => grid.Buses[bus].Type));
            warnings.Add(
                $"Bus {grid.Buses[slacks.First()].Number} is the slack, because its island has no reference bus with a generator in service."
            );
        }

        return slacks;
    }
}
