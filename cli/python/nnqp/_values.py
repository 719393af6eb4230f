"""Between the many kinds of array in Python and the few that the C half knows."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Error(ValueError):
    """The library refused its input. The message names the key or the file, and the cause."""

    __module__ = "nnqp"


def plain(key: str, value: Any) -> object:
    """A C-ordered array of doubles, a list of texts, a dict, or the parts of a sparse matrix."""
    sparse = hasattr(value, "tocsr")
    if isinstance(value, Mapping) and not sparse:
        return {str(name): member for name, member in value.items()}
    try:
        return _compressed(value) if sparse else _dense(value)
    except (TypeError, ValueError, OverflowError) as cause:
        raise Error(f"{key} is not an array of real numbers: {cause}") from None


def _doubles(array: NDArray[Any]) -> NDArray[np.float64]:
    if array.dtype.kind not in "biuf":
        raise TypeError(f"its type is {array.dtype}")
    return np.array(array, dtype=np.float64, order="C")


def _dense(value: Any) -> NDArray[np.float64] | list[str]:
    if hasattr(value, "mask") and np.ma.is_masked(value):
        raise ValueError("some entries are masked")
    array = np.asarray(value)
    if array.ndim > 2:
        raise ValueError(f"it has {array.ndim} dimensions")
    if array.dtype.kind in "UO" and array.size == max(array.shape, default=1):
        items = array.ravel().tolist()
        if all(isinstance(item, str) for item in items):
            return items
    if array.dtype.kind in "UO":
        from nnqp._core import NULL  # None is JSON's null: an absent bound

        items = [NULL if item is None else float(item) for item in array.ravel().tolist()]
        array = np.reshape(items, array.shape)
    return _doubles(array)


def _compressed(value: Any) -> object:
    if len(value.shape) != 2:
        return _dense(value.toarray())
    if value.format != "csc":
        value = value.tocsr()
    if max(*value.shape, value.nnz) > np.iinfo(np.intc).max:
        raise OverflowError("it is too large")
    start, index = (np.ascontiguousarray(a, np.intc) for a in (value.indptr, value.indices))
    return (*value.shape, value.format == "csc", start, index, _doubles(value.data))


def matrix(
    rows: int, cols: int, values: NDArray[np.float64], start: bytes = b"", index: bytes = b""
) -> object:
    """A matrix that was read. Without SciPy a sparse one has the form that it has in JSON."""
    if not start:
        return values.reshape(rows, cols)
    starts, columns = np.frombuffer(start, np.intc), np.frombuffer(index, np.intc).copy()
    try:
        from scipy.sparse import csr_array
    except ImportError:
        in_row = np.repeat(np.arange(rows), np.diff(starts))
        return {"shape": [rows, cols], "rows": in_row, "cols": columns, "values": values}
    return csr_array((values, columns, starts - starts[0]), shape=(rows, cols))
