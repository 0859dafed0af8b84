"""netCDF files, through xarray."""

import io
import warnings
from pathlib import Path
from typing import Any

from wfopt.errors import InputError, import_extra, one_line, require
from wfopt.support import limits

_MOST_VALUES = 50_000_000


def is_netcdf(data: bytes) -> bool:
    return data.startswith((b"CDF\x01", b"CDF\x02", b"\x89HDF"))


def dataset_of(data: bytes, path: Path) -> Any:
    """The whole file, in memory."""
    xarray = import_extra("xarray", "netcdf")
    engine = "scipy" if data.startswith(b"CDF") else "h5netcdf"
    import_extra(engine, "netcdf")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            xarray.open_dataset(io.BytesIO(data), engine=engine, create_default_indexes=False) as opened,
        ):
            size = sum(variable.size for variable in opened.variables.values())
            fits = size <= _MOST_VALUES and opened.nbytes <= 2 * limits.TIME_SERIES_BYTES
            require(fits, f"{path}: the limit is {_MOST_VALUES:,} values")
            return opened.load()
    except InputError:
        raise
    except Exception as error:  # HDF5 and its wrappers raise many kinds.
        raise InputError(f"{path}: the netCDF file is damaged: {one_line(error)}") from None
