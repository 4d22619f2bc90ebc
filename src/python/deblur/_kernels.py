"""Blurs as arrays of weights."""
import os
from typing import Any, Optional, Union

import numpy as np
import numpy.typing as npt

from . import _core
from ._pictures import Array, without_masked


class Kernel(np.ndarray):  # type: ignore[type-arg]
    """Read-only weights that remember their family, as a flag of the command does. An array made from them does not."""

    _source: Optional[tuple[str, str]] = None

    def __reduce__(self) -> Any:
        return (parse, self._source) if self._source else super().__reduce__()


def unpack(weights: bytes, shape: tuple[int, int, int, int]) -> Array:
    return np.frombuffer(weights).reshape(shape[2:] if shape[:2] == (1, 1) else shape)


def parse(family: str, text: str) -> Kernel:
    kernel = unpack(*_core.parse_kernel(family, text)[1]).view(Kernel)
    kernel._source = None if family == "shake" else (family, text)
    return kernel


def handle_of(kernel: npt.ArrayLike) -> object:
    if isinstance(kernel, Kernel) and kernel._source:
        return _core.parse_kernel(*kernel._source)[0]
    weights = np.ascontiguousarray(without_masked(kernel), np.float64)
    if weights.ndim == 4:
        return _core.make_grid([handle_of(cell) for row in weights for cell in row], weights.shape[1])
    if weights.ndim != 2:
        raise ValueError(f"a kernel has 2 dimensions, or 4 if it varies over the frame, not {weights.ndim}")
    return _core.make_kernel(weights, weights.shape)


def gaussian(sigma: float, size: Optional[int] = None) -> Kernel:
    """A Gaussian of `size` x `size` weights, or of three sigma each way."""
    return parse("gaussian", f"{sigma}" if size is None else f"{size},{sigma}")


def disk(radius: float) -> Kernel:
    """The blur of a lens that is out of focus."""
    return parse("disk", f"{radius}")


def motion(length: float, angle: float = 0) -> Kernel:
    """A straight motion, at degrees counter-clockwise."""
    return parse("motion", f"{length},{angle}")


def moffat(fwhm: float, beta: Optional[float] = None) -> Kernel:
    """A telescope's seeing. Beta is 2.5 unless given."""
    return parse("moffat", f"{fwhm}" if beta is None else f"{fwhm},{beta}")


def load_kernel(path: Union[str, "os.PathLike[str]"]) -> Kernel:
    """A text matrix, a picture or a saved grid, taken as it is."""
    return parse("shake", os.fspath(path))
