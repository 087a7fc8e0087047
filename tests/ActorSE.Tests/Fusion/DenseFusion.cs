using ActorSE.Fusion.Series;
using ActorSE.Power;
using ActorSE.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace ActorSE.Tests.Fusion;

/// <summary>
/// One hour by textbook Gauss-Newton from a flat start, sharing no code with the product's fusion. The unknowns are the
/// voltages and the solar powers. Each demand is solar minus injection, so the balance needs no row and no weight.
/// </summary>
internal sealed class DenseFusion
{
    private readonly DenseEstimator physics;
    private readonly int[] buses;
    private readonly int voltages;
    private readonly int[] free;
    private readonly double[] state;
    private readonly Matrix<double> covariance;

    public DenseFusion(SeriesPlan plan, HourInput input)
    {
        Grid grid = plan.Grid;
        (physics, buses, voltages) = (
            new DenseEstimator(Estimator.Estimate(grid, grid.Meters())),
            [.. plan.Buses.Select(bus => bus.Number)],
            2 * grid.Buses.Count
        );
        state = [.. grid.Buses.SelectMany(_ => new[] { 0.0, 1 }), .. buses.Select(_ => 0.0)];
        free =
        [
            .. Enumerable
                .Range(0, state.Length)
                .Where(k => k >= voltages || k % 2 == 1 || grid.Buses[k / 2].Type != BusType.Reference),
        ];
        Func<double[], double>[] rows =
        [
            .. input.Meters.Select<Measurement, Func<double[], double>>(meter =>
                x => (meter.Value - physics.Read(meter, x)) / meter.Sigma
            ),
            .. input.Readings.Select<BusReading, Func<double[], double>>(reading =>
                x => (reading.Value - Read(reading.Bus, reading.Quantity, x)) / reading.Sigma
            ),
        ];
        Matrix<double> jacobian;
        Vector<double> residuals;
        int steps = 0;
        do
        {
            (jacobian, residuals) = (
                Matrix<double>.Build.DenseOfRowVectors(rows.Select(Gradient)),
                Vector<double>.Build.DenseOfEnumerable(rows.Select(row => row(state)))
            );
            covariance = jacobian.TransposeThisAndMultiply(jacobian).Inverse();
            foreach ((int k, double change) in free.Zip(covariance * jacobian.TransposeThisAndMultiply(residuals)))
            {
                state[k] -= change;
            }
        } while (++steps < 8);

        Wrss = residuals * residuals;
        Normalised =
        [
            .. residuals.Select(
                (residual, row) => residual / Math.Sqrt(1 - (jacobian.Row(row) * (covariance * jacobian.Row(row))))
            ),
        ];
    }

    public double Wrss { get; }

    public double[] Normalised { get; }

    public double Magnitude(int index) => state[(2 * index) + 1];

    public (double Value, double Deviation) Of(int bus, Quantity quantity)
    {
        Vector<double> gradient = Gradient(x => Read(bus, quantity, x));
        return (Read(bus, quantity, state), Math.Sqrt(gradient * (covariance * gradient)));
    }

    private double Read(int bus, Quantity quantity, double[] x) =>
        x[voltages + Array.IndexOf(buses, bus)]
        - (quantity == Quantity.Demand ? physics.Read(new Measurement("", MeterType.ActivePower, bus, 0, 1), x) : 0);

    private Vector<double> Gradient(Func<double[], double> function) =>
        Vector<double>.Build.DenseOfEnumerable(
            free.Select(k =>
            {
                const double Step = 1e-5;
                double[] above = [.. state],
                    below = [.. state];
                (above[k], below[k]) = (state[k] + Step, state[k] - Step);
                return (function(above) - function(below)) / (2 * Step);
            })
        );
}
