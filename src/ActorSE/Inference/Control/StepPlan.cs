using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Control;

/// <summary>What the nodes do with the step that they have found, and how they find the next.</summary>
/// <param name="Length">The share of the step to take.</param>
/// <param name="Anchoring">What becomes of the best state so far.</param>
/// <param name="Orders">For Newton's method, or null for Gauss-Newton.</param>
internal readonly record struct StepPlan(
    double Length,
    Anchoring Anchoring = Anchoring.Keep,
    StepOrders? Orders = null
);
