"""Labelled arrays to netCDF-4 bytes and back. HDF5 never sees the disk: a full one crashes it.

`integrity` also runs this file as a program, so it imports nothing from lpjmm.
"""

import faulthandler
import io
import pickle
import signal
import sys
from typing import Any

Contents = tuple[dict[str, Any], dict[str, Any]]  # the root's attributes, and datasets by group
SIGNATURE = b"\x89HDF\r\n\x1a\n"
READY = b"ready\n"


def encode(attrs: dict[str, Any], groups: dict[str, Any], compressed: set[str]) -> bytes:
    """`compressed` holds names such as posterior/group."""
    import h5netcdf
    from xarray.backends import H5NetCDFStore

    buffer = io.BytesIO()
    # Not `to_netcdf`, which writes only netCDF-3 to memory in the older xarrays that we support.
    with h5netcdf.File(buffer, "w") as file:
        file.attrs.update(attrs)
        for group, data in groups.items():
            encoding = {name: {"zlib": True} for name in data if f"{group}/{name}" in compressed}
            data.dump_to_store(H5NetCDFStore(file, group, mode="w"), encoding=encoding)
    return buffer.getvalue()


def decode(content: bytes) -> Contents:
    import xarray as xr

    with xr.open_datatree(io.BytesIO(content), engine="h5netcdf", phony_dims="sort") as tree:
        groups = {name: node.to_dataset().load() for name, node in tree.children.items()}
        return {str(name): value for name, value in tree.attrs.items()}, groups


def require_libraries() -> None:
    """Try them on a tiny file, so that their faults are not blamed on the user's."""
    try:
        import xarray as xr

        decode(encode({"a": "b"}, {"trial": xr.Dataset({"x": ("n", [1.0])})}, {"trial/x"}))
    except Exception as error:  # a build for another NumPy or HDF5 fails in many ways
        raise ImportError(
            f"The libraries that save and open fits do not work here ({type(error).__name__}: "
            f"{error}). Run: pip install --upgrade --force-reinstall h5py h5netcdf xarray"
        ) from error


def _decode_standard_input(seconds: float) -> None:
    require_libraries()
    content, output = sys.stdin.buffer.read(), sys.stdout.buffer
    output.write(READY)
    output.flush()
    # Both end the process without the interpreter's help, even if its parent is gone.
    if sys.platform == "win32":
        faulthandler.dump_traceback_later(6 * seconds, exit=True)
    else:  # processor time, so that a busy machine does not fail a good file
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_PROF, seconds)
    pickle.dump(decode(content), output)


if __name__ == "__main__":
    _decode_standard_input(float(sys.argv[1]))
