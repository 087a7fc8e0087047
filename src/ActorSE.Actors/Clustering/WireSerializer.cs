using System.Runtime.Serialization;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Inference.Nodes;
using Akka.Actor;
using Akka.Configuration;
using Hyperion;

namespace ActorSE.Actors.Clustering;

/// <summary>
/// Hyperion, limited to the protocol's own types. Akka's own wrapper takes no serialiser for arrays, ignores a filter
/// given in a setup, and refuses even the types on its HOCON list.
/// </summary>
internal sealed class WireSerializer(ExtendedActorSystem system) : Akka.Serialization.Serializer(system)
{
    // A stream that grew anew for each packet would allocate several times its length.
    [ThreadStatic]
    private static MemoryStream? scratch;

    private readonly Serializer hyperion = new(
        SerializerOptions
            .Default.WithSerializerFactory([new NumbersSerializer()])
            .WithDisallowUnsafeType(true)
            .WithTypeFilter(new ProtocolFilter())
    );

    /// <summary>Akka passes the settings of the serialiser that this one replaces.</summary>
    public WireSerializer(ExtendedActorSystem system, Config _)
        : this(system) { }

    // It takes the place of the JSON serialiser, which would make any type that a peer names.
    public static string Hocon => $"akka.actor.serializers.json = \"{typeof(WireSerializer).AssemblyQualifiedName}\"\n";

    /// <summary>The number by which Akka knows Hyperion.</summary>
    public override int Identifier => -5;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj)
    {
        MemoryStream stream = scratch ??= new MemoryStream();
        stream.SetLength(0);
        hyperion.Serialize(obj, stream);
        return stream.ToArray();
    }

    public override object FromBinary(byte[] bytes, Type type)
    {
        try
        {
            return hyperion.Deserialize<object>(new MemoryStream(bytes, writable: false));
        }
        catch (Exception failure) when (failure is not SerializationException)
        {
            // Akka drops a message that fails in this way, and keeps the connection.
            throw new SerializationException($"A packet cannot be read. {failure.Message}", failure);
        }
    }

    private sealed class ProtocolFilter : ITypeFilter
    {
        private static readonly Type[] Allowed =
        [
            .. new[] { typeof(Frame), typeof(Controls), typeof(LinkControl) },
            .. new[] { typeof(Heartbeat), typeof(DataPacket), typeof(Acknowledgement), typeof(PlanId) },
            .. new[] { typeof(Invitation), typeof(Described), typeof(Plan), typeof(Advance), typeof(Changed) },
            .. new[] { typeof(Ready), typeof(NodeMessages), typeof(Solved), typeof(Reviewed), typeof(Concluded) },
            .. new[] { typeof(Trial), typeof(TrialMode), typeof(TrialSetup), typeof(AreaDescription) },
            .. new[] { typeof(Hypothesis), typeof(HypothesisKind), typeof(EquipmentSetting), typeof(SettingKind) },
            .. new[] { typeof(AreaReport), typeof(Suspect), typeof(MeterRemark), typeof(RemarkKind) },
            .. new[] { typeof(Conclusion), typeof(Solution), typeof(Verdict), typeof(Cause) },
            .. new[] { typeof(FoundValue), typeof(RivalState) },
            .. new[]
            {
                typeof(Message),
                typeof(Belief),
                typeof(Command),
                typeof(Report),
                typeof(Progress),
                typeof(Stage),
                typeof(Anchoring),
                typeof(StepOrders),
                typeof(StepSums),
            },
            .. new[] { typeof(int), typeof(double), typeof(byte), typeof(string) },
        ];

        // Each of them, and arrays of each.
        private static readonly HashSet<string> Names =
        [
            .. Allowed.SelectMany(type => new[] { type.FullName!, $"{type.FullName}[]" }),
        ];

        // Hyperion asks by short and by assembly-qualified name. No allowed name has a comma of its own.
        public bool IsAllowed(string typeName) => Names.Contains(typeName.Split(',')[0]);
    }
}
