"""Array types. Compiled kernels take their signatures from these names."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int32]
Longs: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
IntTable: TypeAlias = NDArray[np.int32]
LongTable: TypeAlias = NDArray[np.int64]
FloatTable: TypeAlias = NDArray[np.float64]
ByteTable: TypeAlias = NDArray[np.uint8]
Indices: TypeAlias = NDArray[np.integer[Any]]


def frozen(values: Any) -> Longs:
    """A read-only copy."""
    array = np.array(values, dtype=np.int64)
    array.flags.writeable = False
    return array
