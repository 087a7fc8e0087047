using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Runtime.Serialization;
using Hyperion;
using Hyperion.SerializerFactories;
using Hyperion.ValueSerializers;

namespace ActorSE.Actors.Clustering;

/// <summary>Writes an array of numbers in one go. Hyperion would box each of them.</summary>
internal sealed class NumbersSerializer : ValueSerializerFactory
{
    public override bool CanSerialize(Serializer serializer, Type type) => type == typeof(double[]);

    public override bool CanDeserialize(Serializer serializer, Type type) => CanSerialize(serializer, type);

    public override ValueSerializer BuildSerializer(
        Serializer serializer,
        Type type,
        ConcurrentDictionary<Type, ValueSerializer> typeMapping
    )
    {
        var numbers = new ObjectSerializer(type);
        numbers.Initialize(Read, Write);
        return typeMapping.GetOrAdd(type, numbers);
    }

    private static void Write(Stream stream, object value, SerializerSession session)
    {
        double[] numbers = (double[])value;
        stream.Write(BitConverter.GetBytes(numbers.Length));
        stream.Write(MemoryMarshal.AsBytes(numbers.AsSpan()));
    }

    private static double[] Read(Stream stream, DeserializerSession session)
    {
        Span<byte> header = stackalloc byte[sizeof(int)];
        stream.ReadExactly(header);
        int count = BitConverter.ToInt32(header);
        long mostThatFit = (stream.Length - stream.Position) / sizeof(double);
        if (count < 0 || count > mostThatFit)
        {
            throw new SerializationException($"A packet is too short for the {count} numbers that it announces.");
        }

        double[] numbers = GC.AllocateUninitializedArray<double>(count);
        stream.ReadExactly(MemoryMarshal.AsBytes(numbers.AsSpan()));
        return numbers;
    }
}
