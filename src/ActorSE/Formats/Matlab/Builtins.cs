namespace ActorSE.Formats.Matlab;

/// <summary>The operators, functions and named columns that cases use.</summary>
internal static class Builtins
{
    /// <summary>What each of MATPOWER's idx functions returns, in order.</summary>
    public static readonly Dictionary<string, (string Name, int Value)[]> ColumnNames = new()
    {
        ["idx_bus"] =
        [
            .. Count("PQ PV REF NONE", 1),
            .. Count("BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN", 1),
        ],
        ["idx_brch"] =
        [
            .. Count("F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS", 1),
            .. Count("PF QF PT QT MU_SF MU_ST", 14),
            .. Count("ANGMIN ANGMAX", 12),
            .. Count("MU_ANGMIN MU_ANGMAX", 20),
        ],
        ["idx_gen"] =
        [
            .. Count("GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN", 1),
            .. Count("MU_PMAX MU_PMIN MU_QMAX MU_QMIN", 22),
            .. Count("PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF", 11),
        ],
        ["idx_cost"] = [.. Count("PW_LINEAR POLYNOMIAL", 1), .. Count("MODEL STARTUP SHUTDOWN NCOST COST", 1)],
    };

    private static readonly Dictionary<string, Func<double, double>> CellFunctions = new()
    {
        ["sqrt"] = Math.Sqrt,
        ["abs"] = Math.Abs,
        ["exp"] = Math.Exp,
        ["log"] = Math.Log,
        ["log10"] = Math.Log10,
        ["sin"] = Math.Sin,
        ["cos"] = Math.Cos,
        ["tan"] = Math.Tan,
        ["asin"] = Math.Asin,
        ["acos"] = Math.Acos,
        ["atan"] = Math.Atan,
        ["sind"] = degrees => double.SinPi(degrees / 180),
        ["cosd"] = degrees => double.CosPi(degrees / 180),
        ["tand"] = degrees => double.TanPi(degrees / 180),
        ["deg2rad"] = double.DegreesToRadians,
        ["rad2deg"] = double.RadiansToDegrees,
        ["floor"] = Math.Floor,
        ["ceil"] = Math.Ceiling,
        ["round"] = value => Math.Round(value, MidpointRounding.AwayFromZero),
        ["double"] = value => value,
    };

    public static Matrix Find(Matrix mask)
    {
        double[] cells = mask.ByColumns();
        double[] places = [.. Enumerable.Range(0, cells.Length).Where(k => cells[k] != 0).Select(k => k + 1.0)];
        return mask.Rows == 1 ? new Matrix(1, places.Length, places) : new Matrix(places.Length, 1, places);
    }

    public static Matrix Not(Matrix value) => Test(value, cell => cell == 0);

    /// <summary>The row first:step:last.</summary>
    public static Matrix Range(double first, double step, double last)
    {
        // Rounding must not lose the last value of a range such as 0:0.1:0.3.
        const double Slack = 1e-10;
        double count = step == 0 ? 0 : Math.Max(0, Math.Floor(((last - first) / step) + Slack) + 1);
        return Matrix.Build(1, count, (_, k) => first + (k * step));
    }

    public static Matrix Apply(string symbol, Matrix left, Matrix right) =>
        symbol switch
        {
            "+" => Matrix.Combine(left, right, (a, b) => a + b),
            "-" => Matrix.Combine(left, right, (a, b) => a - b),
            "*" when !left.IsScalar && !right.IsScalar => throw new ScriptException(
                "a product of two matrices is not evaluated (for cell by cell, write .*)"
            ),
            "/" when !right.IsScalar => throw new ScriptException(
                "division by a matrix is not evaluated (for cell by cell, write ./)"
            ),
            "^" when !left.IsScalar || !right.IsScalar => throw new ScriptException(
                "a power of a matrix is not evaluated (for cell by cell, write .^)"
            ),
            "*" or ".*" => Matrix.Combine(left, right, (a, b) => a * b),
            "/" or "./" => Matrix.Combine(left, right, (a, b) => a / b),
            "^" or ".^" => Matrix.Combine(left, right, Math.Pow),
            "==" => Compare(left, right, (a, b) => a == b),
            "~=" or "!=" => Compare(left, right, (a, b) => a != b),
            "<" => Compare(left, right, (a, b) => a < b),
            "<=" => Compare(left, right, (a, b) => a <= b),
            ">" => Compare(left, right, (a, b) => a > b),
            ">=" => Compare(left, right, (a, b) => a >= b),
            "&" or "&&" => Compare(left, right, (a, b) => a != 0 && b != 0),
            _ => Compare(left, right, (a, b) => a != 0 || b != 0),
        };

    public static Matrix Call(string name, IReadOnlyList<Matrix> arguments) =>
        (name, arguments) switch
        {
            ("pi", []) => Matrix.Of(Math.PI),
            ("Inf" or "inf", []) => Matrix.Of(double.PositiveInfinity),
            ("NaN" or "nan", []) => Matrix.Of(double.NaN),
            ("eps", []) => Matrix.Of(Math.ScaleB(1, -52)),
            ("true", []) => AsLogical(Matrix.Of(1)),
            ("false", []) => AsLogical(Matrix.Of(0)),
            (_, [var x]) when CellFunctions.TryGetValue(name, out Func<double, double>? function) => x.Map(function),
            ("isinf", [var x]) => Test(x, double.IsInfinity),
            ("isnan", [var x]) => Test(x, double.IsNaN),
            ("isempty", [var x]) => Matrix.Of(x.Cells.Length == 0 ? 1 : 0),
            ("ismember", [var x, var set]) => Test(x, set.Cells.ToHashSet().Contains),
            ("find", [var x]) => Find(x),
            ("numel", [var x]) => Matrix.Of(x.Cells.Length),
            ("length", [var x]) => Matrix.Of(x.Cells.Length == 0 ? 0 : Math.Max(x.Rows, x.Columns)),
            ("size", [var x]) => new Matrix(1, 2, [x.Rows, x.Columns]),
            ("size", [var x, { Cells: [1 or 2] } along]) => Matrix.Of(along.Scalar == 1 ? x.Rows : x.Columns),
            ("zeros", [var rows, var columns]) => Matrix.Build(rows.Scalar, columns.Scalar, (_, _) => 0),
            ("ones", [var rows, var columns]) => Matrix.Build(rows.Scalar, columns.Scalar, (_, _) => 1),
            ("min", [var a, var b]) => Matrix.Combine(a, b, double.MinNumber),
            ("max", [var a, var b]) => Matrix.Combine(a, b, double.MaxNumber),
            ("sum", [{ IsVector: true } x]) => Matrix.Of(x.Cells.Sum()),
            _ => throw new ScriptException(
                $"{Spelling.Quote(name)} is not a variable, nor a function that this reader evaluates"
            ),
        };

    private static Matrix AsLogical(Matrix value) => value with { IsLogical = true };

    private static Matrix Test(Matrix value, Func<double, bool> test) =>
        AsLogical(value.Map(cell => test(cell) ? 1 : 0));

    private static Matrix Compare(Matrix left, Matrix right, Func<double, double, bool> test) =>
        AsLogical(Matrix.Combine(left, right, (a, b) => test(a, b) ? 1 : 0));

    /// <summary>Numbers the names in turn, from the first number given.</summary>
    private static IEnumerable<(string, int)> Count(string names, int first) =>
        names.Split(' ').Select((name, i) => (name, first + i));
}
