"""Short names for the array types that the engine passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Array = NDArray[Any]
Texts = NDArray[Any]
TEXT = np.dtypes.StringDType()
"""The dtype of `Texts`: a million short cells take 16 MB."""
