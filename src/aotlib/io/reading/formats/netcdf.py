"""NetCDF, classic and version 4."""

import re
import warnings
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from aotlib.errors import InputError, warn
from aotlib.io.reading import limits
from aotlib.io.reading import vocabulary as words
from aotlib.io.reading.cells import Cells, distinct_names
from aotlib.io.reading.formats.file import Contents, File
from aotlib.io.reading.formats.hdf5 import check_hdf5_size
from aotlib.io.reading.formats.typed_columns import from_numpy
from aotlib.io.reading.formats.variables import described, named_variables
from aotlib.io.reading.signals import Signals

HDF5 = b"\x89HDF\r\n\x1a\n"
_TRIALS = re.compile(r"(trial|epoch|subject|run|member|realization|realisation|ensemble)s?|number")
_MONTHS_SINCE = re.compile(r"(month|year)s? since (\d{4})(?:-(\d\d?))?")
_SECONDS_IN = {
    **dict.fromkeys(("ms", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hour", "hours"), 3600.0),
    **dict.fromkeys(("d", "day", "days"), 86_400.0),
    **{"microseconds": 1e-6, "nanoseconds": 1e-9},
}


def read(file: File) -> Contents:
    import xarray

    options: dict[str, Any] = {"engine": "scipy", "mmap": False}
    if file.start.startswith(HDF5):
        check_hdf5_size(file.path)
        options = {"engine": "h5netcdf", "phony_dims": "sort"}
    with (
        warnings.catch_warnings(action="ignore", category=xarray.SerializationWarning),
        xarray.open_dataset(file.path, decode_times=False, **options) as dataset,
    ):
        time = _time_dimension(dataset)
        arrays = _chosen(dataset, time, file.options.variable)
        return _contents(dataset, arrays, time, file.source)


def _time_dimension(dataset: Any) -> str:
    dimensions = [str(name) for name, length in dataset.sizes.items() if length > 1]
    dated = [name for name in dimensions if _time_axis(dataset, name) is not None]
    named = [name for name in dimensions if words.key(name) in words.TIME | words.DATE | words.YEAR]
    if found := [name for name in named if name in dated] or dated or named:
        return found[0]
    if len(dimensions) == 1 and not dimensions[0].startswith("phony"):
        return dimensions[0]
    raise InputError(
        "no dimension of this NetCDF or HDF5 file is time. Name that dimension 'time', or save "
        "the data as CSV or npz."
    )


def _time_axis(dataset: Any, dimension: str) -> Any:
    """The variable that dates a dimension, under that dimension's name or another."""
    along = [own for own in dataset.variables.values() if own.dims == (dimension,)]
    return next((own for own in along if " since " in str(own.attrs.get("units"))), None)


def _chosen(dataset: Any, time: str, wanted: str | None) -> dict[str, Any]:
    bounds = {own.attrs.get("bounds") for own in dataset.variables.values()}
    arrays = {
        str(name): own.squeeze()
        for name, own in dataset.data_vars.items()
        if time in own.dims and own.dtype.kind in "iuf" and name not in bounds
        if not re.search(r"_b(ou)?nds$", str(name)) and " since " not in str(own.attrs.get("units"))
    }
    if not arrays:
        raise InputError(f"no variable holds numbers along the dimension {time!r}.")
    if not wanted and len(arrays) > 1 and any(own.ndim > 1 for own in arrays.values()):
        raise InputError(
            f"the file holds {described(arrays, list(arrays))}. Choose with --variable, such as "
            f"--variable {max(arrays, key=lambda name: arrays[name].size)}; several go with "
            "commas between."
        )
    return {name: arrays[name] for name in named_variables(arrays, wanted) or arrays}


def _contents(dataset: Any, arrays: dict[str, Any], time: str, source: str) -> Contents:
    shared = set.intersection(*(set(own.dims) for own in arrays.values()))
    trial = [name for name in sorted(shared) if _TRIALS.fullmatch(words.key(name))][:1]
    leading = [dataset.sizes[name] for name in (*trial, time)]
    rows = int(np.prod(leading))
    limits.check_shape(rows, sum(own.size for own in arrays.values()) // rows)
    headers, units, blocks = [], [], []
    for name, array in arrays.items():
        array = array.transpose(*trial, time, ...)
        places = [_labels(dataset, str(dimension)) for dimension in array.dims[len(leading) :]]
        prefix = [name] if len(arrays) > 1 or not places else []
        own = [" ".join([*prefix, *place]) for place in product(*places)]
        headers += own
        units += [str(array.attrs.get("units", ""))] * len(own)
        blocks.append(array.to_numpy().reshape(*leading, -1))
    values, names = np.concatenate(blocks, axis=-1), distinct_names(headers)
    by_name = dict(zip(names, units, strict=True))
    times, rate = _times(dataset, time, source)
    if trial:
        ordered = values if times is None else values[:, np.argsort(times, kind="stable")]
        return Signals(source, list(ordered), names, by_name, rate)
    columns = [from_numpy(column) for column in values.T]
    if times is not None:
        names, columns = ["time", *names], [from_numpy(times), *columns]
    return Cells(source, names, columns, units=by_name, rate=rate)


def _labels(dataset: Any, dimension: str) -> list[str]:
    """Names such as 'Passau' where a variable has them, and else 'lat=48.5'."""
    along = [own for own in dataset.variables.values() if own.dims == (dimension,)]
    for values in (own.to_numpy() for own in along if own.dtype.kind in "SUOT"):
        names = [v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in values]
        if len(set(names)) == len(names):
            return [name.strip() for name in names]
    return [f"{dimension}={value!s}" for value in dataset[dimension].to_numpy()]


def _times(dataset: Any, time: str, source: str) -> tuple[np.ndarray | None, float | None]:
    """Dates or a bare time axis, and the sampling rate where even steps have a unit."""
    import xarray

    axis = _time_axis(dataset, time)
    if axis is None:
        if time not in dataset.variables or dataset[time].dtype.kind not in "iuf":
            return None, None
        times = dataset[time].to_numpy().astype(float)
        seconds = _SECONDS_IN.get(str(dataset[time].attrs.get("units")).strip().lower())
        return times, _rate(times * seconds) if seconds else None
    numbers = axis.to_numpy()
    if since := _MONTHS_SINCE.match(axis.attrs["units"]):
        months = np.floor(numbers * (12 if since[1] == "year" else 1) + 1e-6).astype(int)
        return np.datetime64(f"{since[2]}-{int(since[3] or 1):02}") + months, None
    try:
        coder = xarray.coders.CFDatetimeCoder(use_cftime=False, time_unit="us")
        dates = pd.DatetimeIndex(coder.decode(axis).to_numpy())
    except (ValueError, OverflowError, ImportError):
        warn(
            f"{source}: times in {axis.attrs['units']!r} on the calendar "
            f"{axis.attrs.get('calendar', 'standard')!r} are not read as dates, so a yearly cycle "
            "is not recognised. Remove it first, or convert the calendar."
        )
        return numbers.astype(float), None
    return dates.to_numpy(), _rate(((dates - dates[0]) / pd.Timedelta(seconds=1)).to_numpy())


def _rate(seconds: np.ndarray) -> float | None:
    steps = np.abs(np.diff(seconds))
    even = steps.min() > 0 and np.allclose(steps, steps.mean(), rtol=0.01, atol=0)
    return float(1 / steps.mean()) if even else None
