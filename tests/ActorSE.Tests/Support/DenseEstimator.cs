using System.Numerics;
using ActorSE.Power;
using MathNet.Numerics.LinearAlgebra;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace ActorSE.Tests.Support;

/// <summary>
/// The textbook estimator, sharing no code with the product: an admittance matrix for each branch,
/// derivatives by finite differences, and a dense inverse of the gain matrix.
/// </summary>
public sealed class DenseEstimator
{
    private readonly Grid grid;
    private readonly int[] free;

    /// <summary>Linearises at an AC estimate, with the meters that it used.</summary>
    public DenseEstimator(Estimate estimate)
    {
        grid = estimate.Grid;
        State = [.. estimate.Buses.SelectMany(bus => new[] { double.DegreesToRadians(bus.Angle), bus.Magnitude })];
        free =
        [
            .. Enumerable
                .Range(0, State.Length)
                .Where(k =>
                    !double.IsNaN(State[k])
                    && !(k % 2 == 0 && estimate.ReferenceBuses.Contains(grid.Buses[k / 2].Number))
                ),
        ];
        Meters = [.. estimate.Measurements.Where(fit => fit.Status == MeterStatus.Used).Select(fit => fit.Measurement)];
        Jacobian = Matrix<double>.Build.DenseOfRowVectors(Meters.Select(meter => Gradient(meter) / meter.Sigma));
        Residuals = Vector.Build.DenseOfEnumerable(
            Meters.Select(meter => Difference(meter, meter.Value, Read(meter, State)) / meter.Sigma)
        );
        Covariance = Jacobian.TransposeThisAndMultiply(Jacobian).Inverse();
    }

    public double[] State { get; }

    public Measurement[] Meters { get; }

    public Matrix<double> Jacobian { get; }

    public Vector Residuals { get; }

    public Matrix<double> Covariance { get; }

    /// <summary>How far one more Gauss-Newton step would move.</summary>
    public double DistanceToOptimum => (Covariance * Jacobian.TransposeThisAndMultiply(Residuals)).AbsoluteMaximum();

    public double Deviation(int variable) =>
        Array.IndexOf(free, variable) is >= 0 and int k ? Math.Sqrt(Covariance[k, k]) : 0;

    public double DeviationOf(Measurement quantity) =>
        Math.Sqrt(Gradient(quantity) * (Covariance * Gradient(quantity)));

    public double Read(Measurement meter, double[] state)
    {
        Complex VoltageAt(int bus) =>
            Complex.FromPolarCoordinates(state[(2 * grid.IndexOf(bus)) + 1], state[2 * grid.IndexOf(bus)]);
        Complex CurrentInto(Branch branch)
        {
            Complex series = 1 / new Complex(branch.Resistance, branch.Reactance),
                own = series + new Complex(0, branch.Charging / 2);
            var tap = Complex.FromPolarCoordinates(branch.Tap, double.DegreesToRadians(branch.Shift));
            return branch.From == meter.Bus
                ? (own / (branch.Tap * branch.Tap) * VoltageAt(branch.From))
                    - (series / Complex.Conjugate(tap) * VoltageAt(branch.To))
                : (own * VoltageAt(branch.To)) - (series / tap * VoltageAt(branch.From));
        }

        Complex voltage = VoltageAt(meter.Bus);
        Bus bus = grid.Buses[grid.IndexOf(meter.Bus)];
        Complex current = meter.Branch is { } number
            ? CurrentInto(grid.Branches[number - 1])
            : grid
                .Branches.Where(branch => branch.InService && (branch.From == meter.Bus || branch.To == meter.Bus))
                .Aggregate(
                    voltage * new Complex(bus.ShuntConductance, bus.ShuntSusceptance) / grid.BaseMva,
                    (sum, branch) => sum + CurrentInto(branch)
                );
        return meter.Type switch
        {
            MeterType.VoltageMagnitude => state[(2 * grid.IndexOf(meter.Bus)) + 1],
            MeterType.VoltageAngle => double.RadiansToDegrees(voltage.Phase),
            MeterType.ActivePower => (voltage * Complex.Conjugate(current)).Real * grid.BaseMva,
            MeterType.ReactivePower => (voltage * Complex.Conjugate(current)).Imaginary * grid.BaseMva,
            MeterType.CurrentMagnitude => current.Magnitude,
            _ => double.RadiansToDegrees(current.Phase),
        };
    }

    private static double Difference(Measurement meter, double a, double b) =>
        meter.Type is MeterType.VoltageAngle or MeterType.CurrentAngle ? Math.IEEERemainder(a - b, 360) : a - b;

    private Vector Gradient(Measurement meter) =>
        Vector.Build.DenseOfEnumerable(
            free.Select(variable =>
            {
                const double Step = 1e-7;
                double[] above = [.. State],
                    below = [.. State];
                above[variable] += Step;
                below[variable] -= Step;
                return Difference(meter, Read(meter, above), Read(meter, below)) / (2 * Step);
            })
        );
}
