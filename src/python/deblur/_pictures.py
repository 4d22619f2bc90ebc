"""Arrays to the library's pictures, and back."""
from typing import Any

import numpy as np
import numpy.typing as npt

from . import _core

Array = npt.NDArray[Any]


def without_masked(weights: Any) -> Any:
    """In a kernel or a selection, a masked entry counts as 0."""
    return weights.filled(0) if isinstance(weights, np.ma.MaskedArray) else weights  # type: ignore[no-untyped-call]


def _as_colours(picture: Any) -> Any:
    """PIL would hand over the indices of a palette, and the numbers of other colour spaces as if they were RGB."""
    if not hasattr(picture, "getbands") or picture.mode in ("1", "L", "LA", "RGB", "RGBA", "I", "F") or picture.mode.startswith("I;"):
        return picture
    return picture.convert("RGBA" if picture.mode in ("PA", "RGBa", "La") or "transparency" in picture.info else "RGB")


class Picture:
    """An array as the library holds it. Integers of up to 32 bits count as they would in a TIFF file.

    The masked entries of a masked array are missing samples."""

    def __init__(self, array: npt.ArrayLike) -> None:
        self.array = np.asarray(_as_colours(array))
        self.masked = array if isinstance(array, np.ma.MaskedArray) else None
        shape, dtype = self.array.shape, self.array.dtype
        if len(shape) not in (2, 3) or (len(shape) == 3 and not 1 <= shape[2] <= 4):
            raise ValueError(f"expected rows x columns, or rows x columns x 1 to 4 channels, not the shape {shape}")
        if dtype.kind not in "buif":
            raise TypeError(f"expected real numbers, not {dtype}")
        self.channels = 3 if len(shape) == 3 and shape[2] >= 3 else 1
        is_count = dtype.kind in "ui" and dtype.itemsize <= 4
        is_usual = dtype.kind == "u" and dtype.itemsize <= 2
        self.stored = dtype.newbyteorder("=") if is_count else np.dtype(np.float32)
        colours = np.moveaxis(np.atleast_3d(self.array), 2, 0)
        if is_count:
            colours = np.divide(colours, np.iinfo(dtype).max, dtype=np.float32 if is_usual else np.float64)
        if self.masked is not None:
            hidden = np.moveaxis(np.atleast_3d(np.ma.getmaskarray(self.masked)), 2, 0)  # type: ignore[no-untyped-call]
            colours = np.where(hidden, np.float32("nan"), colours)
        bits = 8 * dtype.itemsize
        self.handle = _core.make_image(np.ascontiguousarray(colours, np.float32), colours.shape, bits if is_usual else 32,
                                       bits if is_count and not is_usual else 0, dtype.kind == "i")

    def like(self, pixels: bytearray) -> Array:
        """The library's rows, with this picture's shape, type, alpha and mask."""
        colours = np.frombuffer(pixels, self.stored).reshape(*self.array.shape[:2], self.channels)
        if self.array.dtype.kind != "f" and self.stored.kind == "f":
            colours = np.rint(colours.clip(-np.inf if self.array.dtype.kind == "i" else 0, None))
        result = (self.array if self.masked is None else self.masked).copy()
        np.atleast_3d(np.asarray(result))[..., : self.channels] = colours
        return result
