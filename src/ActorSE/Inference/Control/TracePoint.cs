namespace ActorSE.Inference.Control;

/// <summary>A checkpoint and its time.</summary>
/// <param name="TimeMs">Since the solve began.</param>
/// <param name="Checkpoint">What the coordinator saw.</param>
/// <param name="Error">
/// The largest distance from the centralised optimum in p.u. or radians, where that was computed.
/// </param>
internal sealed record TracePoint(double TimeMs, Checkpoint Checkpoint, double Error = double.NaN);
