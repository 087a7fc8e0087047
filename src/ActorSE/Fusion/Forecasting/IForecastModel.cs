using ActorSE.Inference;

namespace ActorSE.Fusion.Forecasting;

/// <summary>A model prepared for the times of a history. It can be fitted to any values at those times.</summary>
internal interface IForecastModel
{
    /// <summary>Fits a history, and gives the forecast and its deviation at each target that it can.</summary>
    Uncertain[] Forecast(double[] history, IReadOnlyList<DateTimeOffset> targets);
}
