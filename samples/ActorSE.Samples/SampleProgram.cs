namespace ActorSE.Samples;

/// <summary>Runs a sample from the root of the repository. The samples use nothing but the public API.</summary>
internal static class SampleProgram
{
    private static async Task<int> Main(string[] arguments)
    {
        try
        {
            switch (arguments)
            {
                case [] or ["capacity"]:
                    await SolarCapacity.RunAsync("cases", Console.Out);
                    return 0;
                case ["simulate", string folder]:
                    SimulatedTown.Write("cases/ieee14.m", folder);
                    return 0;
                default:
                    Console.Error.WriteLine(
                        "Give \"capacity\" for a fusion with factors of one's own, "
                            + "or \"simulate FOLDER\" to write the tables of cases/fusion."
                    );
                    return 2;
            }
        }
        catch (InputException error)
        {
            Console.Error.WriteLine($"{error.Message} Run the samples from the root of the repository.");
            return 2;
        }
    }
}
