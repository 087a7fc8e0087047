using ActorSE.Formats;
using ActorSE.Formats.Text;
using ActorSE.Power;
using ActorSE.Power.Model;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Formats;

public sealed class EquipmentTests : IDisposable
{
    private const string Header = "type,bus,to_bus,branch,value,sigma\n";

    private static readonly Grid Named = new(
        100,
        [
            new Bus(1, BusType.Reference)
            {
                Id = "n-1",
                Name = "North   400",
                MinMagnitude = 0.95,
                MaxMagnitude = 1.05,
            },
            new Bus(2)
            {
                Id = "77",
                Name = "Mill",
                ActiveLoad = 20,
            },
            new Bus(3) { Id = "1", Name = "Mill" },
            new Bus(4) { Name = "St John's" },
        ],
        [
            new Branch(1, 2, 0, 0.1)
            {
                Id = "L1",
                Name = "River",
                RatingMva = 250,
            },
            new Branch(1, 2, 0, 0.1) { Id = "L2", InService = false },
            new Branch(2, 3, 0, 0) { IsSwitch = true },
            new Branch(3, 4, 0, double.NaN) { InService = false },
        ],
        [new Generator(1, 0)]
    );

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("p,n-1,,L1,1,1", 1, 1)]
    [InlineData("p,north 400,77,,1,1", 1, 1)]
    [InlineData("p,77,,river,1,1", 2, 1)]
    [InlineData("p,1,2.0,L2,1,1", 1, 2)]
    [InlineData("vm,St John's,NA,,1,1", 4, null)]
    public void A_meter_names_its_place_by_number_then_id_then_name(string row, int bus, int? branch)
    {
        Measurement meter = Assert.Single(ReadMeters(row));
        Assert.Equal((bus, branch), (meter.Bus, meter.Branch));
    }

    [Theory]
    [InlineData("vm,Mill,,,1,1", "fits buses 2 and 3")]
    [InlineData("vm,Nort 400,,,1,1", "The nearest is \"North 400\"")]
    [InlineData("p,1,,Rivet,1,1", "not a number, id or name of a branch")]
    [InlineData("status,1,,,1,", "belongs to a branch")]
    [InlineData("status,1,2,,1,", "joined by branches 1 and 2")]
    [InlineData("status,3,,1,1,", "not bus 3")]
    [InlineData("status,1,,1,2,", "the status is 2")]
    [InlineData("status,1,,1,ajar,", "the status is \"ajar\"")]
    [InlineData("status,3,4,,1,", "closes a branch that cannot be used")]
    [InlineData("tap,1,,1,0,", "the tap is 0")]
    [InlineData("tap,2,3,,1.1,", "is a switch")]
    public void A_row_that_does_not_fit_the_equipment_is_refused_with_its_line(string row, string cause)
    {
        var error = Assert.Throws<InputException>(() => ReadMeters(row));
        Assert.Contains(cause, error.Message);
        Assert.Equal(2, error.Line);
    }

    [Fact]
    public void Statuses_and_taps_need_no_sigma_and_are_written_back()
    {
        IReadOnlyList<Measurement> meters = ReadMeters(
            "status,1,,1,Open,\nstatus,2,,L2,closed\nstatus,3,4,,0,0\nstatus,2,3,,,\ntap,1,,1,1.0125,"
        );
        Assert.Equal([0, 1, 0, double.NaN, 1.0125], meters.Select(meter => meter.Value));

        using var text = new StringWriter();
        MeasurementCsv.Write(text, Named, meters);
        Assert.Equal(meters, MeasurementCsv.Read(scratch.Write("again.csv", text.ToString()), Named));
        Assert.Contains("meter m1: a status", Assert.Throws<InputException>(() => Reading.From(Named, meters)).Message);
    }

    [Fact]
    public void An_area_table_takes_ids_and_names()
    {
        Areas areas = BusTables.ReadAreas(scratch.Write("a.csv", "bus,area\nn-1,5\n77,6\n3,6\nSt John's,7"), Named);
        Assert.Equal([5, 6, 6, 7], Named.Buses.Select(bus => areas.Of(bus.Number)));
    }

    [Fact]
    public void A_MATPOWER_case_keeps_names_and_limits()
    {
        using var text = new StringWriter();
        Matpower.Write(text, Named);
        Grid again = Matpower.Read(TextFile.FromText("named.m", text.ToString()));
        Assert.Equal(Named.Buses.Select(bus => bus with { Id = null }), again.Buses);
        Assert.Equal([250, double.NaN, double.NaN, double.NaN], again.Branches.Select(branch => branch.RatingMva));
    }

    [Fact]
    public void A_RAW_file_gives_names_ids_limits_and_switches()
    {
        const string Raw = """
            0, 100.0, 35
            title

            0
            1,'EAST', 220, 3, 1, 1, 1, 1.0, 0.0, 1.08, 0.92
            2,'WEST', 220, 1
            0
            0
            0
            1,'G',0,0
            0
            1,2,'A',0,0.1,0,'Coast',300,0,0,0,0,0,0,0,0,0,0,0,0.01,-0.2,0.02,-0.3,1
            0
            2,1,'B',0.0001,900,0,0,0,0,0,0,0,0,0,0,0,0,1,1,2,'Coupler'
            0
            0
            Q
            """;
        Grid grid = CaseFile.Read(TextFile.FromText("c.raw", Raw));
        Assert.Equal(
            ("EAST", 0.92, 1.08),
            (grid.Buses[0].Name, grid.Buses[0].MinMagnitude, grid.Buses[0].MaxMagnitude)
        );
        Assert.Equal("1_G", grid.Generators[0].Id);
        Branch line = new(1, 2, 0, 0.1)
        {
            Id = "1_2_A",
            Name = "Coast",
            RatingMva = 300,
            FromShuntConductance = 0.01,
            FromShuntSusceptance = -0.2,
            ToShuntConductance = 0.02,
            ToShuntSusceptance = -0.3,
        };
        Branch coupler = new(2, 1, 0, 0.0001)
        {
            Id = "2_1_B",
            Name = "Coupler",
            RatingMva = 900,
            IsSwitch = true,
            InService = false,
        };
        Assert.Equal([line, coupler], grid.Branches);
    }

    [DataFact]
    public void Flow_meters_read_the_reactors_at_the_ends_of_their_line()
    {
        string folder = Path.Combine(Paths.Shared, "faults", "psse");
        Grid grid = CaseFile.Read(Path.Combine(folder, "reactor.raw"));
        Estimate estimate = Estimator.Estimate(grid, MeasurementCsv.Read(Path.Combine(folder, "reactor.csv"), grid));
        Assert.Equal(0.978147, estimate.Bus(2).Magnitude, 1e-6);
        Assert.Equal(0, estimate.Wrss, 1e-6);
    }

    [Fact]
    public void End_shunts_act_as_bus_shunts_until_their_branch_opens()
    {
        Grid plain = Grids.Ieee14;
        int row = plain.Branches.ToList().FindIndex(branch => branch.Tap != 1);
        Branch[] branches = [.. plain.Branches];
        branches[row] = branches[row] with
        {
            FromShuntConductance = 0.02,
            FromShuntSusceptance = -0.3,
            ToShuntConductance = 0.01,
            ToShuntSusceptance = 0.1,
        };
        Grid shunted = plain.With(branches);
        using var text = new StringWriter();
        Matpower.Write(text, shunted);
        Grid onBuses = Matpower.Read(TextFile.FromText("moved.m", text.ToString()));
        Grids.AssertSameVoltages(PowerFlow.Solve(onBuses), PowerFlow.Solve(shunted));
        Grids.AssertSameVoltages(PowerFlow.Solve(Opened(plain, row)), PowerFlow.Solve(Opened(shunted, row)));
    }

    [Fact]
    public void A_switched_grid_keeps_all_else_and_must_have_the_same_branches()
    {
        Grid grid = CaseFile.Read(TextFile.FromText("c.raw", RawTests.Small));
        Grid switched = Opened(grid, 4);
        Assert.Equal((grid.Name, grid.StarPoints, grid.Buses), (switched.Name, switched.StarPoints, switched.Buses));
        Assert.Equal(BusStatus.Isolated, PowerFlow.Solve(switched).Bus(3).Status);
        Assert.Throws<InputException>(() => grid.With(grid.Branches.Skip(1)));
        Assert.Throws<InputException>(() => grid.With(grid.Branches.Reverse()));
        Assert.Throws<InputException>(() => grid.With(grid.Branches.Select(branch => branch with { Tap = 0 })));
    }

    private static Grid Opened(Grid grid, int row) =>
        grid.With(grid.Branches.Select((branch, k) => k == row ? branch with { InService = false } : branch));

    private IReadOnlyList<Measurement> ReadMeters(string rows) =>
        MeasurementCsv.Read(scratch.Write("meters.csv", Header + rows), Named);
}
