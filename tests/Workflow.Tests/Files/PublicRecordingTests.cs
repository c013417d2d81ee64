namespace Workflow.Tests.Files;

/// <summary>The answers were read with Neo, pyABF, h5py, SciPy and MNE.</summary>
public class PublicRecordingTests
{
    [PublicDataFact]
    public void AxonFilesHaveTheirScalesAndSweeps()
    {
        using Study study = Of(
            """
ramp: {kind: load, file: @/17o05027_ic_ramp.abf, columns: [v]}
spikes: {kind: spikes, from: ramp, variable: v, threshold: 0}
firing: {kind: intervals, from: spikes}
four: {kind: load, file: @/pclamp11_4ch.abf}
old: {kind: load, file: @/130618-1-12.abf, columns: [t, i]}
"""
        );
        Assert.Equal(-48.00415, study.Column("ramp", "v")[0], 1e-5);
        Assert.Equal([6, 9], study.Column("firing", "count"));
        Near.Equal(
            [-0.240173, -0.085449, -0.007935, 0.273132],
            [.. Enumerable.Range(0, 4).Select(n => study.Column("four", $"IN_{n}")[0])],
            1e-6
        );
        Assert.Equal(-0.0112875, study.Column("four", "IN_0").Average(), 1e-7);
        Assert.Equal(-201.7399, study.Column("old", "i").Average(), 1e-4);
        Assert.Equal((3, 0.99998), (study.Column("old", "sweep")[^1], study.Column("old", "t")[^1]));
    }

    [PublicDataFact]
    public void NwbMatlabAndEdfFilesHaveTheirValues()
    {
        using Study study = Of(
            """
units: {kind: load, file: @/A8604-211122.nwb, part: units}
firing: {kind: intervals, from: units}
eeg: {kind: load, file: @/03_EEG-1.mat, part: [t, EEG]}
low: {kind: load, file: @/08_spikes-1.mat, part: SpikesLow}
edf: {kind: load, file: @/mne_test.edf}
"""
        );
        Assert.Equal([6, 191, 206], study.Column("firing", "unit"));
        Assert.Equal([11020, 4690, 5644], study.Column("firing", "count"));
        Assert.Equal(1087.352833, study.Column("units", "t")[^1], 1e-6);
        Near.Equal([0.001, 0.47184776], [study.Column("eeg", "t")[0], study.Column("eeg", "EEG")[0]], 1e-8);
        Assert.Equal(750, study.Column("low", "t").Length);
        Assert.Equal([-15, -3, -3], study.Column("edf", "A1")[..3]);
        Assert.Equal(-2.404297, study.Column("edf", "A1").Average(), 1e-6);
        Assert.Equal(3071 / 512.0, study.Column("edf", "t")[^1]);
    }

    private static Study Of(string stages)
    {
        string folder = Path.Combine(PublicDataFactAttribute.Folder, "recordings");
        return OneStage.Strictly(
            $"stages:\n  {stages.Replace("@", folder, StringComparison.Ordinal).ReplaceLineEndings("\n  ")}"
        );
    }
}
