"""Writes a recording of noise: recordings.py NAME MEGABYTES."""
import sys

import h5py
import numpy as np
import scipy.io

name, size = sys.argv[1], int(sys.argv[2]) * 10**6
random = np.random.default_rng(1)
if name == "doubles.npy":
    np.save(name, random.normal(size=(size // 32, 4)))
elif name == "doubles.mat":
    scipy.io.savemat(name, {"x": random.normal(size=(size // 32, 4))})
elif name == "doubles.h5":
    with h5py.File(name, "w") as file:
        file["x"] = random.normal(size=(size // 32, 4))
else:
    with h5py.File(name, "w") as file:
        file.attrs["nwb_version"] = "2.6.0"
        if name == "counts.nwb":
            counts = random.integers(-1000, 1000, size=(size // 32, 16), dtype="i2")
            file.create_dataset("acquisition/trace/data", data=counts, chunks=(10000, 16)).attrs["conversion"] = 1e-6
            file.create_dataset("acquisition/trace/starting_time", data=0.0).attrs["rate"] = 30000.0
        else:
            spikes = size // 8 // 500
            file["units/id"] = np.arange(500)
            file["units/spike_times"] = random.exponential(size=(500, spikes)).cumsum(axis=1).ravel()
            file["units/spike_times_index"] = np.arange(1, 501) * spikes
            file["units"].attrs["colnames"] = ["spike_times"]
