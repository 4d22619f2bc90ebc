"""Arrays to the library's pictures, and back."""
from typing import Any

import numpy as np
import numpy.typing as npt

from . import _core

Array = npt.NDArray[Any]


class Picture:
    """An array as the library holds it. Integers of up to 32 bits count as they would in a TIFF file."""

    def __init__(self, array: npt.ArrayLike) -> None:
        self.array = np.asarray(array)
        shape, dtype = self.array.shape, self.array.dtype
        if len(shape) not in (2, 3) or (len(shape) == 3 and not 1 <= shape[2] <= 4):
            raise ValueError(f"expected rows x columns, or rows x columns x 1 to 4 channels, not the shape {shape}")
        if dtype.kind not in "buif":
            raise TypeError(f"expected real numbers, not {dtype}")
        self.channels = 3 if len(shape) == 3 and shape[2] >= 3 else 1
        is_count = dtype.kind in "ui" and dtype.itemsize <= 4
        is_usual = dtype.kind == "u" and dtype.itemsize <= 2
        self.stored = dtype.newbyteorder("=") if is_count else np.dtype(np.float32)
        colours = np.moveaxis(np.atleast_3d(self.array)[..., : self.channels], 2, 0)
        if is_count:
            colours = np.divide(colours, np.iinfo(dtype).max, dtype=np.float32 if is_usual else np.float64)
        bits = 8 * dtype.itemsize
        self.handle = _core.make_image(np.ascontiguousarray(colours, np.float32), colours.shape, bits if is_usual else 32,
                                       bits if is_count and not is_usual else 0, dtype.kind == "i")

    def like(self, pixels: bytearray) -> Array:
        """The library's rows, with this picture's shape, type and alpha."""
        colours = np.frombuffer(pixels, self.stored).reshape(*self.array.shape[:2], self.channels)
        if self.array.dtype.kind != "f" and self.stored.kind == "f":
            colours = np.rint(colours.clip(-np.inf if self.array.dtype.kind == "i" else 0, None))
        result = self.array.copy()
        np.atleast_3d(result)[..., : self.channels] = colours
        return result
