using System.Runtime.Serialization;
using System.Text.Json;
using ActorSE.Actors;
using ActorSE.Actors.Clustering;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Inference.Nodes;
using ActorSE.Service.Members;
using Akka.Actor;
using Akka.Configuration;
using Akka.Serialization;

namespace ActorSE.Tests.Cluster;

public sealed class WireTests : IDisposable
{
    private static readonly PlanId Id = new(1, 2, 3);

    private readonly ActorSystem system = ActorSystems.Create(WireSerializer.Hocon);

    private Serializer Wire => system.Serialization.FindSerializerForType(typeof(Frame));

    public void Dispose() => system.Dispose();

    [Fact]
    public void A_plan_and_a_parcel_survive_the_wire()
    {
        var blame = new Hypothesis(HypothesisKind.BadMeter, 5, 1) { MeterId = "m8" };
        var trial = new Trial([blame], TrialMode.Exact) { Start = [0.1, 0.2] };
        var setup = new TrialSetup(
            trial,
            [new AreaDescription(0, [5], [6, 7], [])],
            [new EquipmentSetting(SettingKind.Tap, 3, 0.98)]
        );
        var plan = new Plan(Id, 4, "noon", setup, IsFirstTrial: true);
        Assert.Equal(JsonSerializer.Serialize(plan), JsonSerializer.Serialize((Plan)RoundTrip(plan)));

        var command = new Command(1, Stage.Exact, 0.5, 2, true, false);
        var parcel = (NodeMessages)RoundTrip(
            new NodeMessages(
                Id,
                [1, 2, 3],
                [
                    command,
                    new Belief
                    {
                        Buffer = [1, double.NaN],
                        Length = 2,
                        Round = 7,
                    },
                    new Report(2, new Progress { Cost = 9 }),
                ]
            )
        );
        Assert.Equal(command, parcel.Messages[0]);
        Assert.Equal([1, double.NaN], ((Belief)parcel.Messages[1]).Buffer);
        Assert.Equal(new Progress { Cost = 9 }, ((Report)parcel.Messages[2]).Progress);
        var solution = new Solution("why", [], 0, 0, 0, 0);
        var report = new AreaReport
        {
            Suspects = [new Suspect(blame, 5) { Reach = [1] }],
            Offers = [blame],
            Remarks = [new MeterRemark(RemarkKind.Removed, "m8") { Value = 1 }],
        };
        var verdict = new Verdict
        {
            Causes = [new Cause(blame, 5, true) { Alternatives = [blame] }],
            Worst = report.Suspects[0],
        };
        ProtocolMessage[] messages =
        [
            new Invitation(Id, 4, null, trial, true),
            new Described(Id, setup.Areas[0]),
            new Solved(Id, solution),
            new Reviewed(Id, report),
            new Concluded(Id, verdict, new Conclusion(setup, solution, verdict)),
        ];
        static string Json(ProtocolMessage message) =>
            JsonSerializer.Serialize(message, message.GetType(), MemberNews.Json);
        Assert.All(messages, message => Assert.Equal(Json(message), Json(RoundTrip(message))));
    }

    [Fact]
    public void Numbers_are_written_without_an_object_for_each()
    {
        double[] numbers = [.. Enumerable.Range(0, 100_000).Select(index => Math.Sqrt(index - 1))];
        Assert.Equal(numbers, Wire.FromBinary(Wire.ToBinary(numbers), null));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Wire.FromBinary(Wire.ToBinary(numbers), null);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2.1 * sizeof(double) * numbers.Length);
    }

    [Fact]
    public void A_packet_that_is_cut_short_is_refused() =>
        Assert.Contains(
            "too short for the 3 numbers",
            Assert
                .Throws<SerializationException>(() => Wire.FromBinary(Wire.ToBinary(new double[3])[..^1], null))
                .Message
        );

    [Fact]
    public void Any_other_type_is_refused_also_inside_a_packet()
    {
        var open = new HyperionSerializer(
            (ExtendedActorSystem)system,
            ConfigurationFactory.ParseString("preserve-object-references = off, version-tolerance = off")
        );
        object[] strangers =
        [
            new Version(1, 2),
            new List<int> { 1 },
            new object[] { 1 },
            new DataPacket(0, 0, 0, 0, 0, new NodeMessages(Id, [0], [Wake.Instance])),
            new ActorSE.Power.Bus(1),
        ];
        Assert.All(strangers, stranger =>
            Assert.Contains(
                "Unsafe Type",
                Assert.ThrowsAny<SerializationException>(() => Wire.FromBinary(open.ToBinary(stranger), null)).Message
            )
        );
    }

    [Fact]
    public void No_other_general_serialiser_is_left_to_ask_for() =>
        Assert.ThrowsAny<SerializationException>(() =>
            system.Serialization.Deserialize(
                """{"$type":"System.Version, System.Runtime"}"""u8.ToArray(),
                new NewtonSoftJsonSerializer((ExtendedActorSystem)system).Identifier,
                ""
            )
        );

    [Fact]
    public void A_large_packet_travels_in_frames_under_the_limit_and_one_with_a_gap_is_dropped()
    {
        byte[] packet = [.. Enumerable.Range(0, 350_000).Select(index => (byte)(index % 251))];
        Frame[] frames = [.. Frame.Split(["grid=1"], 1, 0, 1, packet)];
        Assert.All(frames, frame => Assert.InRange(Wire.ToBinary(frame).Length, 1, 120_000));
        var reassembly = new Reassembly();
        Assert.All(frames.Where(frame => frame.Index != 1), frame => Assert.Null(reassembly.Add(frame)));
        Assert.Equal(packet, frames.Select(reassembly.Add).ToArray()[^1]);
    }

    [Fact]
    public async Task A_frame_of_another_protocol_version_is_refused_unread()
    {
        var refused = new TaskCompletionSource<string>();
        var settings = new MemberSettings(0, [1, 2], [], [], ["protocol version=1", "grid=a"]);
        system
            .ActorOf(
                ActorProps.Of(() =>
                    new Gateway(
                        settings,
                        (_, _) => refused.SetResult("delivered"),
                        (_, reason) => refused.SetResult(reason)
                    )
                )
            )
            .Tell(new Frame(["protocol version=2", "grid=a"], 2, 0, 0, 0, 1, [1, 2, 3]));
        Assert.StartsWith(
            "Area 2 has another protocol version (2) than area 1 (1).",
            await refused.Task.WaitAsync(TimeSpan.FromMinutes(1))
        );
    }

    private ProtocolMessage RoundTrip(ProtocolMessage message) =>
        ((DataPacket)Wire.FromBinary(Wire.ToBinary(new DataPacket(0, 0, 0, 0, 0, message)), null)).Message;
}
