using ActorSE.Inference.Control;
using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Central;

/// <summary>Centralised sparse Gauss-Newton: the yardstick. Belief propagation never calls it.</summary>
internal static class CentralSolver
{
    public static void Solve(
        Problem problem,
        SolverOptions options,
        IRunObserver observer,
        CancellationToken cancellation
    )
    {
        var outer = new OuterLoop(problem, options, isExact: true);
        var columns = new ColumnMap(problem);
        ILinearSystem system = problem.IsStiff ? new AugmentedSystem(columns) : new NormalEquations(columns);
        double[] state = [.. problem.Start];
        double[] anchor = [.. problem.Start];
        double[] step = new double[columns.Variables.Length];
        var progress = new Progress();
        while (!outer.Converged && outer.Failure is null)
        {
            cancellation.ThrowIfCancellationRequested();
            Stage stage = outer.Stage;
            double cost = Linearise(problem, stage, outer.KeepsGain, state, columns, system);
            progress = new Progress { Cost = cost };
            if (step.Length > 0 && !system.TrySolve(step))
            {
                outer.GiveUp($"The linearised problem is singular in step {outer.Steps + 1}.");
                break;
            }

            for (int column = 0; column < step.Length; column++)
            {
                progress.Observe(columns.Variables[column], step[column]);
            }

            outer.Conclude(progress, isAccurate: true);
            Move(outer.Plan, step, columns, state, anchor);

            observer.Checked(new Checkpoint(outer.Steps, stage, Rounds: 0, Messages: 0, progress, columns.Mask(state)));
            if (outer is { Plan.Orders: not null, Failure: null })
            {
                // Newton's method needs to know whether the Hessian is positive, which elimination by cliques tells.
                Problem rest = problem with { Start = state, Stages = [.. problem.Stages.SkipWhile(Precedes)] };
                SolverOptions left = options with { MaxOuter = options.MaxOuter - outer.Steps };
                TreeSolver.Solve(
                    left,
                    new Begin(rest, new Sequel(observer, outer.Steps)) { TracesValues = true },
                    cancellation
                );
                return;
            }
        }

        bool Precedes(Stage stage) => stage != outer.Stage;

        if (outer.Converged)
        {
            observer.Converged();
        }

        double[] result = outer.Converged ? columns.Mask(state) : [.. state.Select(_ => double.NaN)];
        var solution = new Solution(outer.Failure, result, progress.Cost, outer.Steps, Rounds: 0, Messages: 0);
        observer.Finished(solution with { LowestCost = outer.LowestCost });
    }

    private static void Move(StepPlan plan, double[] step, ColumnMap columns, double[] state, double[] anchor)
    {
        if (plan.Anchoring == Anchoring.Set)
        {
            state.CopyTo(anchor, 0);
        }
        else if (plan.Anchoring == Anchoring.Return)
        {
            anchor.CopyTo(state, 0);
        }

        for (int column = 0; column < step.Length; column++)
        {
            state[columns.Variables[column]] += plan.Length * step[column];
        }
    }

    private static double Linearise(
        Problem problem,
        Stage stage,
        bool keepsGain,
        double[] state,
        ColumnMap columns,
        ILinearSystem system
    )
    {
        system.Clear(keepsGain);
        double cost = 0;
        int mostColumns = columns.OfTerm.Select(term => term.Length).DefaultIfEmpty().Max();
        double[] local = new double[mostColumns];
        double[] gradient = new double[mostColumns];
        for (int term = 0; term < problem.Terms.Length; term++)
        {
            int[] own = columns.OfTerm[term];
            for (int k = 0; k < own.Length; k++)
            {
                local[k] = state[columns.Variables[own[k]]];
            }

            if (keepsGain && system is NormalEquations normal)
            {
                Array.Clear(gradient, 0, own.Length);
                cost += problem.Terms[term].AddGradient(local.AsSpan(0, own.Length), gradient);
                normal.AddGradient(term, gradient);
                continue;
            }

            RowBuffer rows = RowBuffer.Borrow();
            problem.Terms[term].Linearise(stage, local.AsSpan(0, own.Length), rows);
            system.Add(term, rows);
            cost += rows.Cost;
        }

        return cost;
    }

    /// <summary>Passes on a solve by cliques as the later steps of a centralised one, which has no messages.</summary>
    private sealed class Sequel(IRunObserver observer, int stepsBefore) : IRunObserver
    {
        public void Checked(Checkpoint checkpoint) =>
            observer.Checked(checkpoint with { Step = stepsBefore + checkpoint.Step, Rounds = 0, Messages = 0 });

        public void Converged() => observer.Converged();

        public void Finished(Solution solution) =>
            observer.Finished(solution with { Steps = stepsBefore + solution.Steps, Rounds = 0, Messages = 0 });
    }
}

/// <summary>One linear least-squares step.</summary>
internal interface ILinearSystem
{
    /// <summary>Begins a step, which may be told to use the last factorisation.</summary>
    void Clear(bool keepsGain);

    void Add(int term, RowBuffer rows);

    /// <summary>Solves by column. A column that no row touches gets zero. False if the rest is singular.</summary>
    bool TrySolve(double[] step);
}
