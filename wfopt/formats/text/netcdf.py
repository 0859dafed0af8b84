"""netCDF files, through xarray."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from wfopt.errors import InputError, import_extra, one_line, require
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

_MOST_VALUES = 50_000_000
_CLASSIC = (b"CDF\x01", b"CDF\x02")
_CDF5 = b"CDF\x05"
_HDF5 = b"\x89HDF"


def is_netcdf(data: bytes) -> bool:
    """Whether a file's content starts as one of the kinds of netCDF does."""
    return data.startswith((*_CLASSIC, _CDF5, _HDF5))


def dataset_of(data: bytes, path: Path) -> Any:
    """The whole file as an xarray dataset, in memory."""
    with opened_dataset(data, path) as dataset:
        size = sum(variable.size for variable in dataset.variables.values())
        fits = size <= _MOST_VALUES and dataset.nbytes <= 2 * limits.TIME_SERIES_BYTES
        require(fits, f"{path}: the limit is {_MOST_VALUES:,} values")
        return dataset.load()


@contextmanager
def opened_dataset(data: bytes, path: Path) -> Iterator[Any]:
    """An xarray dataset whose values are unpacked only as the block asks for them."""
    try:
        with warnings.catch_warnings():
            # The libraries' warnings are of no use to a user, but the block may have its own.
            warnings.filterwarnings("ignore", module="xarray|h5netcdf|h5py|scipy|numpy|netCDF4")
            with warnings.catch_warnings(action="ignore"):
                dataset = _open(data)
            with dataset:
                has_axes = not any(str(name).startswith("phony_dim") for name in dataset.dims)
                cause = "is an HDF5 file without netCDF variables, which is not read; convert it to netCDF"
                require(not data.startswith(_HDF5) or (dataset.variables and has_axes), f"{path}: {cause}")
                yield dataset
    except (InputError, Warning):
        raise
    except Exception as error:  # HDF5 and its wrappers raise many kinds.
        raise InputError(f"{path}: the netCDF file is damaged: {one_line(error)}") from None


def _open(data: bytes) -> Any:
    xarray = import_extra("xarray", "netcdf")
    if data.startswith(_CDF5):
        # Only Unidata's own library reads this kind.
        file = import_extra("netCDF4", "netcdf").Dataset("memory", memory=data)
        return xarray.open_dataset(xarray.backends.NetCDF4DataStore(file), create_default_indexes=False)
    if data.startswith(_CLASSIC):
        return xarray.open_dataset(io.BytesIO(data), engine="scipy", create_default_indexes=False)
    import_extra("h5netcdf", "netcdf")
    return xarray.open_dataset(
        io.BytesIO(data), engine="h5netcdf", phony_dims="sort", create_default_indexes=False
    )


def valid_values(variable: Any) -> FloatArray:
    """The values of an xarray variable, with NaN for those outside the valid range that it states."""
    values = np.asarray(variable.to_numpy(), dtype=float)
    stated = variable.attrs
    low, high = stated.get("valid_range", (stated.get("valid_min"), stated.get("valid_max")))
    scale = variable.encoding.get("scale_factor", 1)
    offset = variable.encoding.get("add_offset", 0)
    is_packed_whole = np.dtype(variable.encoding.get("dtype", float)).kind in "iu"
    for limit, side in ((low, -1), (high, 1)):
        if limit is None:
            continue
        # The conventions state the range in packed numbers. One of another type is meant as unpacked.
        is_unpacked = is_packed_whole and np.asarray(limit).dtype.kind == "f"
        compared = values if is_unpacked else (values - offset) / scale
        rounding = 1e-6 * (1 + abs(float(limit)))
        values = np.where(side * (compared - float(limit)) > rounding, np.nan, values)
    return values
