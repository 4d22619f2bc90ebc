"""Arrays to the library's pictures, and back."""
import importlib
import io
from typing import Any, Optional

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
    if picture.mode == "CMYK" and picture.info.get("icc_profile"):
        colour = importlib.import_module("PIL.ImageCms")
        return colour.profileToProfile(picture, io.BytesIO(picture.info["icc_profile"]), colour.createProfile("sRGB"), outputMode="RGB")
    return picture.convert("RGBA" if picture.mode in ("PA", "RGBa", "La") or "transparency" in picture.info else "RGB")


class Layout:
    """Where an array has its channels, and whether it is a stack, whose first axis counts its pages."""

    def __init__(self, array: Any, channel_axis: Optional[int]) -> None:
        dimensions = np.ndim(_as_colours(array))
        self.channel_axis = channel_axis if dimensions > 2 else None
        self.is_stack = dimensions - (self.channel_axis is not None) == 3

    def pictures(self, array: Any) -> list["Picture"]:
        array = _as_colours(array)
        if self.channel_axis is not None:
            array = np.moveaxis(np.asanyarray(array), self.channel_axis, -1)
        return [Picture(page) for page in array] if self.is_stack else [Picture(array)]

    def join(self, pages: list[Array]) -> Array:
        stack: Any = np.ma.stack if isinstance(pages[0], np.ma.MaskedArray) else np.stack
        whole: Array = stack(pages) if self.is_stack else pages[0]
        return whole if self.channel_axis is None else np.moveaxis(whole, -1, self.channel_axis)


class Picture:
    """An array as the library holds it. Integers of up to 32 bits count as they would in a TIFF file.

    The masked entries of a masked array are missing samples."""

    def __init__(self, array: npt.ArrayLike) -> None:
        self.array = np.asarray(_as_colours(array))
        self.masked = array if isinstance(array, np.ma.MaskedArray) else None
        shape, dtype = self.array.shape, self.array.dtype
        if len(shape) not in (2, 3) or (len(shape) == 3 and not 1 <= shape[2] <= 4):
            raise ValueError(f"expected rows x columns, or rows x columns x 1 to 4 channels, not the shape {shape}; "
                             "give channel_axis=0 if the channels come first, or None for a stack of grey pictures")
        if dtype.kind not in "buif":
            raise TypeError(f"expected real numbers, not {dtype}")
        self.channels = 3 if len(shape) == 3 and shape[2] >= 3 else 1
        is_count = dtype.kind in "ui" and dtype.itemsize <= 4
        is_usual = dtype.kind == "u" and dtype.itemsize <= 2
        in_doubles = not is_usual and (is_count or dtype.itemsize > 4)
        carrier = np.dtype(np.float64 if in_doubles else np.float32)
        self.stored = dtype.newbyteorder("=") if is_count else carrier
        colours = np.moveaxis(np.atleast_3d(self.array), 2, 0)
        if is_usual:
            colours = np.divide(colours, np.iinfo(dtype).max, dtype=np.float32)
        if self.masked is not None:
            hidden = np.moveaxis(np.atleast_3d(np.ma.getmaskarray(self.masked)), 2, 0)  # type: ignore[no-untyped-call]
            colours = np.where(hidden, np.float32("nan"), colours)
        bits = 8 * dtype.itemsize
        self.handle = _core.make_image(np.ascontiguousarray(colours, carrier), colours.shape, bits if is_usual else 8 * carrier.itemsize,
                                       bits if is_count and not is_usual else 0, dtype.kind == "i")

    def dwarfs(self, noise: float) -> bool:
        """Whether floats on a scale of their own make this noise, in 255ths of 1, far less than their own grain."""
        samples = np.atleast_3d(self.array)[:: 1 + len(self.array) // 200, :, 0].astype(float)
        grain = abs(np.diff(samples, 2))
        grain = grain[np.isfinite(grain)]
        return self.stored.kind == "f" and grain.size > 0 and np.nanmax(samples) - np.nanmin(samples) > 8 and 0 < noise / 255 < grain.mean() / 40

    def like(self, pixels: bytearray) -> Array:
        """The library's rows, with this picture's shape, type, alpha and mask."""
        colours = np.frombuffer(pixels, self.stored).reshape(*self.array.shape[:2], self.channels)
        if self.array.dtype.kind != "f" and self.stored.kind == "f":
            colours = np.rint(colours.clip(-np.inf if self.array.dtype.kind == "i" else 0, None))
        result = (self.array if self.masked is None else self.masked).copy()
        np.atleast_3d(np.asarray(result))[..., : self.channels] = colours
        return result


def from_planes(planes: Array) -> Array:
    """The library's planes as floats, with any channels last."""
    return np.array(planes[0] if len(planes) == 1 else np.moveaxis(planes, 0, -1), np.float64, order="C")
