using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ActorSE.Inference.Algebra;

/// <summary>
/// The inner loops, on vectors as wide as the processor has. Each checks its bounds once, at entry. Such code cannot be
/// compiled ahead of time, so it is optimised at its first call.
/// </summary>
internal static class Kernels
{
    /// <summary>Scratch for more variables than this goes on the heap.</summary>
    public const int MostOnStack = 128;

    /// <summary>The rows that <see cref="UpdateFourRows"/> works on at once.</summary>
    public const int BlockRows = 4;

    public static int Width => Vector<double>.Count;

    public static int RoundUp(int length) => (length + Width - 1) & -Width;

    /// <summary>The first column of the vector that holds a column.</summary>
    public static int RoundDown(int column) => column & -Width;

    /// <summary>target[k] = source[positions[k]].</summary>
    public static void Gather(ReadOnlySpan<double> source, ReadOnlySpan<int> positions, Span<double> target)
    {
        for (int k = 0; k < positions.Length; k++)
        {
            target[k] = source[positions[k]];
        }
    }

    /// <summary>target[positions[k]] += source[k].</summary>
    public static void ScatterAdd(ReadOnlySpan<double> source, ReadOnlySpan<int> positions, Span<double> target)
    {
        for (int k = 0; k < source.Length; k++)
        {
            target[positions[k]] += source[k];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        right = right[..left.Length];
        Vector<double> sums = Vector<double>.Zero;
        int i = 0;
        for (; i <= left.Length - Width; i += Width)
        {
            sums = Vector.MultiplyAddEstimate(Load(left, i), Load(right, i), sums);
        }

        double sum = Vector.Sum(sums);
        for (; i < left.Length; i++)
        {
            sum += left[i] * right[i];
        }

        return sum;
    }

    /// <summary>target += factor × source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        source = source[..target.Length];
        var factors = new Vector<double>(factor);
        int i = 0;
        for (; i <= target.Length - Width; i += Width)
        {
            Store(Vector.MultiplyAddEstimate(factors, Load(source, i), Load(target, i)), target, i);
        }

        for (; i < target.Length; i++)
        {
            target[i] += factor * source[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scale(Span<double> target, double factor)
    {
        int i = 0;
        for (; i <= target.Length - Width; i += Width)
        {
            Store(Load(target, i) * factor, target, i);
        }

        for (; i < target.Length; i++)
        {
            target[i] *= factor;
        }
    }

    /// <summary>A Givens rotation of two rows whose length is a multiple of <see cref="Width"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Rotate(Span<double> upper, Span<double> lower, double cos, double sin)
    {
        lower = lower[..upper.Length];
        Vector<double> cosines = new(cos),
            sines = new(sin);
        for (int i = 0; i <= upper.Length - Width; i += Width)
        {
            Vector<double> above = Load(upper, i),
                below = Load(lower, i);
            Store(Vector.MultiplyAddEstimate(cosines, above, sines * below), upper, i);
            Store((cosines * below) - (sines * above), lower, i);
        }
    }

    /// <summary>
    /// Takes from rows <paramref name="row"/> to <paramref name="row"/> + 3 of a matrix what its first
    /// <paramref name="pivots"/> rows contribute: a[i, j] -= Σ a[k, i] a[k, j]. Entries left of the diagonal
    /// that share a vector with it are overwritten. The stride is a multiple of <see cref="Width"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void UpdateFourRows(Span<double> matrix, int stride, int row, int pivots)
    {
        ref double origin = ref MemoryMarshal.GetReference(matrix[..((row + BlockRows) * stride)]);
        nuint step = (nuint)stride;
        for (int column = RoundDown(row); column < stride; column += Width)
        {
            Vector<double> sum0 = default,
                sum1 = default,
                sum2 = default,
                sum3 = default;
            ref double factors = ref Unsafe.Add(ref origin, row);
            ref double source = ref Unsafe.Add(ref origin, column);
            for (int k = 0; k < pivots; k++)
            {
                Vector<double> entries = Vector.LoadUnsafe(ref source);
                sum0 = Vector.MultiplyAddEstimate(new Vector<double>(factors), entries, sum0);
                sum1 = Vector.MultiplyAddEstimate(new Vector<double>(Unsafe.Add(ref factors, 1)), entries, sum1);
                sum2 = Vector.MultiplyAddEstimate(new Vector<double>(Unsafe.Add(ref factors, 2)), entries, sum2);
                sum3 = Vector.MultiplyAddEstimate(new Vector<double>(Unsafe.Add(ref factors, 3)), entries, sum3);
                factors = ref Unsafe.Add(ref factors, step);
                source = ref Unsafe.Add(ref source, step);
            }

            ref double target = ref Unsafe.Add(ref origin, (row * stride) + column);
            (Vector.LoadUnsafe(ref target) - sum0).StoreUnsafe(ref target);
            (Vector.LoadUnsafe(ref target, step) - sum1).StoreUnsafe(ref target, step);
            (Vector.LoadUnsafe(ref target, 2 * step) - sum2).StoreUnsafe(ref target, 2 * step);
            (Vector.LoadUnsafe(ref target, 3 * step) - sum3).StoreUnsafe(ref target, 3 * step);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Load(ReadOnlySpan<double> source, int index) =>
        Vector.LoadUnsafe(ref MemoryMarshal.GetReference(source), (nuint)index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector<double> value, Span<double> target, int index) =>
        value.StoreUnsafe(ref MemoryMarshal.GetReference(target), (nuint)index);
}
