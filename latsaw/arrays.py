"""Names for the kinds of NumPy array that are passed around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Bonds = NDArray[np.uint16]
Bytes = NDArray[np.uint8]
Words = NDArray[np.uint64]
