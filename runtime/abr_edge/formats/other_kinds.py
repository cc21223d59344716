"""Files that may well hold recordings, but that abr-edge does not read."""

import re

# The start of the file, its kind, and a Python call that loads it.
_KINDS = (
    (rb"MATLAB 7\.3 MAT-file", "a MATLAB 7.3 .mat file", "h5py.File"),
    (rb"MATLAB \d", "a MATLAB .mat file", "scipy.io.loadmat"),
    (rb"\x93NUMPY", "a NumPy .npy array", "numpy.load"),
    (rb"PK\x03\x04.{26}(?!microvolts\.npy)[^\0/]{1,64}\.npy", "a NumPy .npz archive", "numpy.load"),
    (rb"0 {7}.{160}\d\d\.\d\d\.\d{4}\.\d\d\.\d\d", "an EDF recording", "mne.io.read_raw_edf"),
    (rb"\xffBIOSEMI", "a BDF recording", "mne.io.read_raw_bdf"),
    (rb"\x89HDF\r\n", "an HDF5 file", "h5py.File"),
)


def other_kind(data: bytes) -> str | None:
    """What the file is, and the way to analyse it."""
    for start, kind, loader in _KINDS:
        if re.match(start, data, re.DOTALL) and b"microvolts.npy" not in data[-4096:]:
            return (
                f"this is {kind}, which abr-edge does not read; in Python, load it with {loader} "
                "and give its averaged waveforms to abr_edge.Series.from_array"
            )
    return None
