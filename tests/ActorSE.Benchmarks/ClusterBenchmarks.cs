using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using ActorSE.Estimation;
using ActorSE.Power;
using BenchmarkDotNet.Attributes;

namespace ActorSE.Benchmarks;

/// <summary>A warm snapshot with deviations, from one publication to the next, in four processes and in one.</summary>
public class ClusterBenchmarks : EngineBenchmarks
{
    private const int Members = 4;

    private readonly List<(long Snapshot, long Steps, long Bytes)>[] published =
    [
        .. Enumerable.Range(0, Members).Select(_ => new List<(long, long, long)>()),
    ];
    private Process[] members = [];
    private IReadOnlyList<Measurement>[] snapshots = [];
    private EstimationSession<Estimate> series = null!;
    private int taken;

    [GlobalSetup(Target = nameof(OneProcess))]
    public void Read()
    {
        (Grid grid, IReadOnlyList<Measurement> meters) = Inputs.Read(BenchmarkMember.Case);
        snapshots = [meters, Inputs.Disturb(meters)];
        series = new GridModel(grid).StartSession(Actors with { WantsDeviations = true });
    }

    [GlobalSetup(Target = nameof(FourProcesses))]
    public void StartMembers()
    {
        TcpListener[] free = [.. Enumerable.Range(0, Members).Select(_ => new TcpListener(IPAddress.Loopback, 0))];
        Array.ForEach(free, listener => listener.Start());
        string[] ports = [.. free.Select(listener => $"{((IPEndPoint)listener.LocalEndpoint).Port}")];
        Array.ForEach(free, listener => listener.Dispose());
        members =
        [
            .. Enumerable
                .Range(0, Members)
                .Select(area =>
                    Process.Start(
                        new ProcessStartInfo(Environment.ProcessPath!, [BenchmarkMember.Argument, $"{area}", .. ports])
                        {
                            RedirectStandardInput = true,
                            RedirectStandardOutput = true,
                        }
                    )!
                ),
        ];

        // Until the members have found each other, and the JIT has done its work.
        for (int snapshot = 0; snapshot < 100; snapshot++)
        {
            FourProcesses();
        }

        Array.ForEach(published, list => list.Clear());
    }

    [GlobalCleanup(Target = nameof(FourProcesses))]
    public void StopMembers()
    {
        double bytes = published.Sum(list =>
            (double)(list[^1].Bytes - list[0].Bytes) / (list[^1].Snapshot - list[0].Snapshot)
        );
        Console.WriteLine(
            $"// {bytes:N0} bytes on the wire "
                + $"and {published[0].Average(entry => entry.Steps):F1} steps for each snapshot"
        );
        Array.ForEach(members, member => member.StandardInput.Close());
        Array.ForEach(members, member => member.WaitForExit());
    }

    [Benchmark(Baseline = true)]
    public Task OneProcess() => Inputs.SolveAsync(series, snapshots[taken++ % 2]);

    [Benchmark]
    public void FourProcesses()
    {
        for (int area = 0; area < Members; )
        {
            string line = members[area].StandardOutput.ReadLine()
                ?? throw new InvalidOperationException($"Member {area} has ended.");
            if (
                Array.ConvertAll(line.Split(' '), number => long.Parse(number, CultureInfo.InvariantCulture))
                is [Members, long snapshot, long steps, long bytes]
            )
            {
                published[area++].Add((snapshot, steps, bytes));
            }
        }
    }
}
