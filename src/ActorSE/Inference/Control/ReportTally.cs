using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Control;

/// <summary>Joins reports in the order of their senders, so that the sums do not depend on who came first.</summary>
internal sealed class ReportTally(int senders)
{
    private readonly Report[] reports = new Report[senders];
    private int received;

    /// <summary>Returns the joint report once every sender has answered.</summary>
    public Report? Add(Report report)
    {
        reports[report.Slot] = report;
        received++;
        if (received < reports.Length)
        {
            return null;
        }

        received = 0;
        var progress = new Progress();
        foreach (Report part in reports)
        {
            progress.Include(part.Progress);
        }

        return new Report(Slot: 0, progress)
        {
            Values = Join(part => part.Values),
            Variances = Join(part => part.Variances),
            Readouts = Join(part => part.Readouts),
        };
    }

    private double[] Join(Func<Report, double[]> select)
    {
        if (reports is [Report only])
        {
            return select(only);
        }

        double[] whole = new double[reports.Sum(part => select(part).Length)];
        int written = 0;
        foreach (Report part in reports)
        {
            select(part).CopyTo(whole, written);
            written += select(part).Length;
        }

        return whole;
    }
}
