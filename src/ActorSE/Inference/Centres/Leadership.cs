using ActorSE.Inference.Control;

namespace ActorSE.Inference.Centres;

/// <summary>
/// The leader's part: it invites the members, plans from their surveys, lets the coordinator run, and hands round the
/// result. It begins again whenever the members change, and for each new snapshot.
/// </summary>
internal sealed class Leadership(
    CentreSettings settings,
    IAreaModel model,
    Action<int, Letter> send,
    Action<bool> beginRun
)
{
    private readonly SortedDictionary<int, Letter> answers = [];
    private Member[] members = [];
    private Invitation? invitation;
    private Solution? screened;
    private double[]? start;
    private bool isScreening;
    private bool canBeLenient;
    private bool keepsNodes;
    private bool isAdvancing;
    private long serial;
    private double invitedAt;

    /// <summary>When the next snapshot is due, if the last is done.</summary>
    public double NextDue { get; private set; } = double.PositiveInfinity;

    public void Resign() => (members, invitation, keepsNodes, NextDue) = ([], null, false, double.PositiveInfinity);

    public void Lead(Member[] current, long latestSnapshot, double[]? lastState, double now)
    {
        if (now >= NextDue || !current.SequenceEqual(members))
        {
            // A series goes on from the furthest that any area has come.
            long snapshot = settings.IntervalMs is null ? 0 : latestSnapshot + 1;
            bool advances = keepsNodes && current.SequenceEqual(members);
            (members, start, isScreening, invitedAt, NextDue) = (
                current,
                lastState,
                model.Screens,
                now,
                double.PositiveInfinity
            );
            if (advances)
            {
                (invitation, isAdvancing) = (
                    invitation! with
                    {
                        Snapshot = snapshot,
                        Label = model.LabelOf(snapshot),
                    },
                    true
                );
                Tell(new Advance(invitation.Id, snapshot, invitation.Label));
            }
            else
            {
                InviteAfresh(snapshot, model.LabelOf(snapshot));
            }
        }
    }

    public void Receive(int from, Letter answer)
    {
        if (answer.Id != invitation?.Id)
        {
            return;
        }

        if (answer is Changed)
        {
            InviteAfresh(invitation.Snapshot, invitation.Label);
            return;
        }

        answers[from] = answer;
        if (answers.Count < members.Length)
        {
            return;
        }

        (int Area, Letter Answer)[] all = [.. answers.Select(entry => (entry.Key, entry.Value))];
        switch (answer)
        {
            case Survey:
                Survey[] surveys = [.. all.Select(entry => (Survey)entry.Answer)];
                canBeLenient = surveys.Any(survey => survey.CanBeLenient);
                Tell(
                    new Plan(invitation.Id, invitation.Snapshot, invitation.Label, surveys, start, isScreening)
                    {
                        IsLenient = invitation.IsLenient,
                    }
                );
                break;
            case Ready:
                answers.Clear();
                beginRun(isAdvancing);
                break;
            case Suspicion:
                Judge(all.Select(entry => (entry.Area, ((Suspicion)entry.Answer).Score)).MaxBy(entry => entry.Score));
                break;
        }
    }

    public void Finished(PlanId id, Solution solution)
    {
        if (id != invitation?.Id)
        {
            return;
        }

        if (solution.Failure is not null && start is not null)
        {
            // The last estimate may have been the trouble.
            start = null;
            InviteAgain(culprit: -1);
        }
        else if (solution.Failure is not null && canBeLenient)
        {
            invitation = invitation with { IsLenient = true };
            InviteAgain(culprit: -1);
        }
        else if (solution.Failure is null && isScreening)
        {
            screened = solution;
            Tell(new Outcome(id, solution, IsFinal: false));
        }
        else
        {
            Conclude(solution);
        }
    }

    private void Judge((int Area, double Score) worst)
    {
        if (worst.Score == 0 && model.KeepsScreening)
        {
            Conclude(screened!);
            return;
        }

        isScreening = worst.Score > 0;
        start = isScreening ? screened!.State : null;
        InviteAgain(isScreening ? worst.Area : -1);
    }

    private void Conclude(Solution solution)
    {
        NextDue = invitedAt + settings.IntervalMs ?? double.PositiveInfinity;
        keepsNodes = model.KeepsNodes && solution.Failure is null && !invitation!.IsLenient;
        Tell(new Outcome(invitation!.Id, solution, IsFinal: true));
    }

    private PlanId NextId() => new(settings.Area, settings.Incarnation, ++serial);

    private void InviteAgain(int culprit) =>
        Invite(invitation! with { Id = NextId(), IsFresh = false, Culprit = culprit });

    private void InviteAfresh(long snapshot, string? label) =>
        Invite(new Invitation(NextId(), snapshot, label, IsFresh: true, Culprit: -1));

    private void Invite(Invitation next)
    {
        (keepsNodes, isAdvancing) = (false, false);
        Tell(invitation = next);
    }

    private void Tell(Letter letter)
    {
        answers.Clear();
        Array.ForEach(members, member => send(member.Area, letter));
    }
}
