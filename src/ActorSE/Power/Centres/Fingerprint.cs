using System.Security.Cryptography;
using System.Text;

namespace ActorSE.Power.Centres;

/// <summary>Digests of all that the members of a cluster must have in common to derive the same graph.</summary>
internal static class Fingerprint
{
    /// <summary>Lines of the form "what=digest".</summary>
    public static string[] Of(Grid grid, EstimatorOptions options)
    {
        IEnumerable<double> numbers = grid
            .Buses.SelectMany(bus =>
                new[]
                {
                    bus.Number,
                    (int)bus.Type,
                    bus.ActiveLoad,
                    bus.ReactiveLoad,
                    bus.ShuntConductance,
                    bus.ShuntSusceptance,
                    bus.Magnitude,
                    bus.Angle,
                }
            )
            .Concat(
                grid.Branches.SelectMany(branch =>
                    new[]
                    {
                        branch.From,
                        branch.To,
                        branch.Resistance,
                        branch.Reactance,
                        branch.Charging,
                        branch.FromShuntConductance,
                        branch.FromShuntSusceptance,
                        branch.ToShuntConductance,
                        branch.ToShuntSusceptance,
                        branch.IsSwitch ? 1 : 0,
                        branch.Tap,
                        branch.Shift,
                        branch.InService ? 1 : 0,
                    }
                )
            )
            .Concat(grid.Generators.Where(generator => generator.InService).Select(generator => (double)generator.Bus))
            .Append(grid.BaseMva);
        string settings =
            FormattableString.Invariant(
                $"{options.Model} {options.Method} {options.Graph} {options.Schedule} {options.Inner} {options.EffectiveDamping} {options.Tolerance} {options.MaxOuter} {options.MaxInner} "
            )
            + FormattableString.Invariant(
                $"{options.Seed} {options.Start} {options.Reference} {options.BadData} {options.BadDataLimit} {options.ZeroInjections} {options.HuberLimit}"
            );
        IEnumerable<double> start = (options.StartVoltages ?? new Dictionary<int, Voltage>())
            .OrderBy(bus => bus.Key)
            .SelectMany(bus => new[] { bus.Key, bus.Value.Magnitude, bus.Value.Angle });
        return
        [
            $"grid={Digest(numbers.SelectMany(BitConverter.GetBytes))}",
            $"division into areas={Digest(options.Areas!.IndexOfBus.SelectMany(area => BitConverter.GetBytes(options.Areas.Numbers[area])))}",
            $"set of estimator settings={Digest(Encoding.UTF8.GetBytes(settings).Concat(start.SelectMany(BitConverter.GetBytes)))}",
        ];
    }

    private static string Digest(IEnumerable<byte> bytes) =>
        Convert.ToHexStringLower(SHA256.HashData([.. bytes]))[..12];
}
