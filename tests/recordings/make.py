"""Writes the small recordings that the tests read, with other people's writers where there are any.

It needs Debian's python3-h5py, python3-scipy, python3-openpyxl and python3-neo. The data are made up.
pages2.parquet is not made here: arrow-rs wrote it, with version 2 pages and no dictionary.
"""
import gzip
import os
import struct

import h5py
import neo
import numpy as np
import openpyxl
import scipy.io

os.chdir(os.path.dirname(os.path.abspath(__file__)))
MATRIX = np.array([[1.0, 2, 3], [4, 5, 6]])
IDS = np.array([720575940600000001, 720575940600000002, 720575940600000001], dtype="<i8")
COUNTS = np.array([[10, -20], [30, -40], [50, -60], [70, -80]], dtype="<i2")


def numpy_files():
    np.savez_compressed("packed.npz", t=[0, 0.5, 1], v=np.float32([1, 2, 3]), W=np.asfortranarray(MATRIX), note="a")
    np.savez("stored.npz", ids=IDS, big=np.array([2**64 - 1, 3, 0], dtype=">u8"))
    padded = np.dtype([("n", "u1"), ("t", "f8"), ("name", "U3"), ("v", "i2")], align=True)
    np.save("padded.npy", np.array([(1, 0.5, "a", -7), (2, 1.5, "b", 8)], dtype=padded))
    with gzip.GzipFile("trace.csv.gz", "wb", mtime=0) as file:
        file.write(b"t;v\n0;1,5\n1;2,5\n")


def matlab_files():
    cells = np.empty(3, dtype=object)
    cells[:] = [np.array([0.5, 2]), np.zeros(0), np.array([1.0])]
    variables = {
        "W": MATRIX,
        "rec": {"t": np.array([0, 0.5]), "v": np.int16([-3, 4]), "who": "me"},
        "trains": cells,
        "z": np.array([1j, 2]),
    }
    scipy.io.savemat("level5.mat", variables)
    scipy.io.savemat("packed.mat", variables, do_compression=True)
    with h5py.File("hdf5.mat", "w", userblock_size=512) as file:

        def save(group, name, values, kind="double"):
            dataset = group.create_dataset(name, data=np.atleast_2d(values).T)
            dataset.attrs["MATLAB_class"] = np.bytes_(kind)
            return dataset

        save(file, "W", MATRIX)
        record = file.create_group("rec")
        record.attrs["MATLAB_class"] = np.bytes_("struct")
        save(record, "t", [0, 0.5])
        save(record, "v", np.int16([-3, 4]), "int16")
        save(record, "who", np.uint16([109, 101]), "char")
        held = file.create_group("#refs#")
        empty = save(held, "b", np.uint64([0, 0]))
        empty.attrs["MATLAB_empty"] = np.uint8(1)
        references = [save(held, "a", [0.5, 2]).ref, empty.ref, save(held, "c", [1.0]).ref]
        save(file, "trains", np.array(references, dtype=h5py.ref_dtype), "cell")
    with open("hdf5.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def hdf5_file():
    with h5py.File("plain.h5", "w") as file:
        file.create_dataset("a/W", data=MATRIX.astype(">f4"), chunks=(1, 2), compression="gzip", shuffle=True)
        file["a/v"] = np.array([1, -2, 3], dtype=">i2")
        file["a/v"].attrs["unit"] = "mV"
        file["a/up"] = file["/"]
        file["ids"] = IDS
        file["events"] = np.array([(0.5, 7, b"x")], dtype=[("t", ">f8"), ("n", "<u4"), ("tag", "S2")])
        file["cube"] = np.zeros((2, 2, 2))
        file["far"] = h5py.ExternalLink("session.nwb", "/units/id")
        layout = h5py.VirtualLayout((3,), "i8")
        layout[:] = h5py.VirtualSource("session.nwb", "units/id", (3,))
        file.create_virtual_dataset("virtual", layout)


def nwb_file():
    def series(path, data, unit, conversion, rate=None, start=0.0, **attributes):
        group = file.create_group(path)
        group.attrs.update(attributes)
        group["data"] = data
        group["data"].attrs.update(unit=unit, conversion=np.float32(conversion))
        if rate:
            group["starting_time"] = start
            group["starting_time"].attrs["rate"] = np.float32(rate)
        return group

    with h5py.File("session.nwb", "w", libver="latest") as file:
        file.attrs["nwb_version"] = "2.6.0"
        lfp = series("processing/ecephys/LFP", COUNTS, "volts", 0.5, rate=1000, start=2.0)
        lfp["data"].attrs["offset"] = 1.0
        lfp["channel_conversion"] = np.float32([1, 2])
        series("acquisition/speed", [1.0, 2, 4], "cm/s", 1)["timestamps"] = [0.1, 0.2, 0.7]
        for number in (0, 1):
            data = COUNTS[: 2 + number, number]
            kind = dict(neurodata_type="CurrentClampSeries", sweep_number=np.uint64(number))
            series(f"acquisition/data_{number}", data, "volts", 1e-3, rate=10, start=5.0 * number, **kind)
        units = file.create_group("units")
        units.attrs["colnames"] = ["spike_times", "obs_intervals", "quality"]
        units["id"] = [7, 0, 3]
        units["quality"] = ["good", "noise", "good"]
        units["spike_times"] = [1.0, 3, 9, 2, 3]
        units["spike_times_index"] = np.uint8([3, 3, 5])
        units["obs_intervals"] = [[0.0, 10], [0, 10], [0, 4], [9, 10]]
        units["obs_intervals_index"] = np.uint8([1, 2, 4])


def packed(size, fields):
    block = bytearray(size)
    for offset, form, *values in fields:
        struct.pack_into("<" + form, block, offset, *values)
    return bytes(block)


def axon_files():
    """Two sweeps of two channels. A count is 10/32768 V, so with these gains 1 mV and 0.25 pA."""
    per_unit = 10 / 32768
    sweeps = struct.pack("<4i", 0, 4, 100, 4)
    first = [
        (0, "4sfhi", b"ABF ", 1.83, 5, 8), (16, "i", 2), (40, "i", 13), (92, "2i", 12, 2), (120, "hf", 2, 25),
        (138, "i", 4), (244, "f", 10), (252, "i", 32768), (410, "16h", 1, 0, *[-1] * 14),
        (442, "10s10s", b"Im", b"Vm"), (602, "8s8s", b"pA", b"mV"), (730, "2f", 1, 1),
        (922, "2f", 2 * per_unit, per_unit), (986, "2f", 0, -60), (1050, "2f", 1, 1), (4512, "h", 1), (4576, "f", 2),
    ]
    with open("version1.abf", "wb") as file:
        file.write(packed(6144, first) + sweeps.ljust(512, b"\0") + COUNTS.tobytes())

    strings = b"SSCH".ljust(44, b"\0") + b"Clampex\0Vm\0mV\0Im\0pA\0"
    second = [
        (0, "4s4bII", b"ABF2", 0, 0, 6, 2, 512, 2), (76, "IIq", 1, 512, 1), (92, "IIq", 2, 128, 2),
        (220, "IIq", 3, len(strings), 5), (236, "IIq", 5, 2, 8), (316, "IIq", 4, 8, 2),
        (512, "hf", 5, 50), (512 + 22, "i", 4), (512 + 110, "f", 10), (512 + 118, "i", 32768),
        (1024 + 28, "f", 1), (1024 + 40, "3f", per_unit, -60, 1), (1024 + 74, "2i", 2, 3),
        (1152, "2hhf", 1, 1, 0, 2), (1152 + 28, "f", 1), (1152 + 40, "3f", 2 * per_unit, 0, 1), (1152 + 74, "2i", 4, 5),
        (1536, f"{len(strings)}s", strings), (2048, "16s", sweeps),
    ]
    with open("version2.abf", "wb") as file:
        file.write(packed(2560, second) + COUNTS.tobytes())
    signals = neo.io.AxonIO("version1.abf").read_block().segments[1].analogsignals
    assert np.allclose([signal.magnitude[0, 0] for signal in signals], [-10, -15])


def edf_file():
    """Two records with a gap between them, two rates, and an annotation."""
    def fields(width, *values):
        return "".join(str(value).ljust(width) for value in values)

    header = (
        fields(8, 0) + fields(80, "X", "X") + fields(8, "01.01.20", "00.00.00", 1024) + fields(44, "EDF+D")
        + fields(8, 2, 0.5) + fields(4, 3) + fields(16, "EEG Fz", "Temp", "EDF Annotations") + fields(80, "", "", "")
        + fields(8, "uV", "degC", "", -50, 30, -1, 50, 40, 1, -100, 0, -32768, 100, 100, 32767)
        + fields(80, "", "", "") + fields(8, 2, 1, 16) + fields(32, "", "", "")
    )
    notes = [b"+0\x14\x14\0", b"+10\x14\x14\0+10.25\x150.5\x14=lights\x14\0"]
    with open("gaps.edf", "wb") as file:
        file.write(header.encode())
        for counts, note in zip([(10, -20, 70), (30, -40, 75)], notes):
            file.write(struct.pack("<3h", *counts) + note.ljust(32, b"\0"))


def workbook():
    book = openpyxl.Workbook()
    book.active.title = "Trace"
    for row in [["Cell 3, control"], [], ["Time (ms)", "Vm (mV)"], [0, -65.1], [0.5, None], [1, 0.1 + 0.7]]:
        book.active.append(row)
    cells = book.create_sheet("Cells")
    for row in [["id", "note", "ok"], ["720575940600000001", 'a 5" dish,\nbroken', True], ["7", "+/+", False]]:
        cells.append(row)
    book.create_sheet("Empty")
    book.save("book.xlsx")


for write in (numpy_files, matlab_files, hdf5_file, nwb_file, axon_files, edf_file, workbook):
    write()
