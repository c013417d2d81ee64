using DuckDB.NET.Data;
using Workflow.Files;

namespace Workflow.Tests.Files;

/// <summary>
/// Files of nitime, PySpike, eFEL and Apache's parquet-testing, with the answers that come with them.
/// </summary>
public class PublicDataTests
{
    [PublicDataFact]
    public void ALocustReceptorInMicroseconds()
    {
        using Study study = Of(
            """
              spikes: {kind: load, file: @/spikes/grasshopper_spike_times1.txt}
              firing: {kind: intervals, from: spikes}
              seconds: {like: spikes, scale: 1e-6, window: [0, 10]}
              bins: {kind: psth, from: seconds, bin: 0.001}
              sound: {kind: load, file: @/spikes/grasshopper_stimulus1.txt, columns: [t, level]}
              average: {kind: spike-triggered-average, from: spikes, stimulus: sound, variable: level,
                window: [-6000, 0]}
            """
        );
        Assert.Equal([929], study.Column("firing", "count"));
        Near.Equal(10767.888, study.Column("firing", "mean")[0], 1e-3);
        Near.Equal(0.533112, study.Column("firing", "cv")[0], 1e-6);
        double[] spikes = study.Column("spikes", "t");
        double[] level = study.Column("sound", "level");
        Assert.Equal(
            spikes.Select(t => (int)t / 1000),
            study.Column("bins", "count").SelectMany((count, bin) => Enumerable.Repeat(bin, (int)count))
        );
        Assert.Equal(200_000, level.Length);
        Near.Equal(spikes.Average(t => level[((int)t - 6000) / 50]), study.Column("average", "mean")[0], 1e-12);
    }

    [PublicDataFact]
    public void FortyTrainsHavePySpikesDistances()
    {
        using Study study = Of(
            """
              trains: {kind: load, file: @/spikes/PySpike_testdata.txt, holds: trains, window: [0, 4000]}
              distance: {kind: spike-distance, from: trains}
            """
        );
        Assert.Equal((634, 40), (study.Column("trains", "i").Length, study.Column("trains", "i").Max()));
        Near.Equal(0.1705181682, study.Column("distance", "isi_distance")[0], 1e-10);
        Near.Equal(0.7183531505, study.Column("distance", "spike_synchrony")[0], 1e-10);
    }

    [PublicDataFact]
    public void EvenAndUnevenTracesGiveTheirSpikes()
    {
        using Study study = Of(
            """
              traces: {kind: load, file: [@/traces/efel_testdata.txt, @/traces/efel_mean_frequency_1.txt],
                columns: [t, v]}
              spikes: {kind: spikes, from: traces, variable: v, threshold: -20}
            """
        );
        Near.Equal(
            [
                707.3393,
                910.2859,
                1404.7494,
                1710.7161,
                2386.0911,
                2636.4551,
                565.9378,
                606.0508,
                653.1426,
                716.4605,
                826.9778,
            ],
            study.Column("spikes", "t"),
            1e-4
        );
    }

    [PublicDataFact]
    public void ParquetOfOtherWritersReadsAsInDuckDb()
    {
        using var database = new DuckDBConnection("DataSource=:memory:");
        database.Open();
        foreach (string path in Directory.GetFiles(Path.Combine(PublicDataFactAttribute.Folder, "parquet")))
        {
            using var study = new Study($"stages: {{d: {{kind: load, file: '{path}'}} }}");
            if (study.Run() is { Code: not 0 } refused)
            {
                Assert.Matches("datapage_v2_empty_datapage.* cannot be read as Parquet", refused.Messages);
                continue;
            }

            using DuckDBCommand query = database.CreateCommand();
            query.CommandText = $"SELECT * FROM '{path}' LIMIT 0";
            using var shape = query.ExecuteReader();
            string[] numeric =
            [
                .. Enumerable
                    .Range(0, shape.FieldCount)
                    .Where(n => shape.GetFieldType(n).IsPrimitive)
                    .Select(shape.GetName),
            ];
            string[] leftOut = path.EndsWith("datapage_v2.snappy.parquet", StringComparison.Ordinal)
                ? ["d"]
                : ["float16_byte_stream_split"];
            foreach (string column in numeric.Except(leftOut))
            {
                // DuckDB cannot read split integers. The file has the same values in plain columns.
                string source = column.Replace("_byte_stream_split", "_plain", StringComparison.Ordinal);
                using DuckDBCommand values = database.CreateCommand();
                values.CommandText = $"SELECT coalesce(\"{source}\"::DOUBLE, 'NaN') FROM '{path}'";
                using var rows = values.ExecuteReader();
                Assert.Equal(
                    rows.Cast<System.Data.IDataRecord>().Select(row => row.GetDouble(0)),
                    study.Column("d", ColumnNames.Tidy(column))
                );
            }
        }
    }

    private static Study Of(string stages) =>
        Study.Of($"stages:\n{stages.Replace("@", PublicDataFactAttribute.Folder, StringComparison.Ordinal)}");
}
