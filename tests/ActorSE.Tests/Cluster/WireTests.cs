using System.Runtime.Serialization;
using System.Text.Json;
using ActorSE.Actors;
using ActorSE.Actors.Clustering;
using ActorSE.Inference;
using ActorSE.Inference.Centres;
using ActorSE.Inference.Control;
using ActorSE.Inference.Nodes;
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
        var plan = new Plan(Id, 4, "noon", [new Survey(Id, 0, [5], [6, 7], [8])], [0.1, 0.2], IsScreening: true);
        Assert.Equal(JsonSerializer.Serialize(plan), JsonSerializer.Serialize((Plan)RoundTrip(plan)));

        var command = new Command(1, Stage.Exact, 0.5, 2, true, false);
        var parcel = (Parcel)RoundTrip(
            new Parcel(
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
        Assert.Equal(
            "why",
            ((Outcome)RoundTrip(new Outcome(Id, new Solution("why", [], 0, 0, 0, 0), true))).Solution.Failure
        );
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
            new Mail(0, 0, 0, 0, 0, new Parcel(Id, [0], [Wake.Instance])),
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

    private Letter RoundTrip(Letter letter) =>
        ((Mail)Wire.FromBinary(Wire.ToBinary(new Mail(0, 0, 0, 0, 0, letter)), null)).Letter;
}
