"""What a method of one's own is given."""
import enum
import math
from typing import Any

import numpy as np
import numpy.typing as npt

from . import _core
from ._pictures import Array, from_planes


class _Map(enum.IntEnum):
    """As in restore/pixel_problem.h."""

    START, DATA, FORWARD, ADJOINT, GRADIENT, RESOLVENT = range(6)


class Maps:
    """The library's problem, on arrays."""

    def __init__(self, handle: object, planes: tuple[int, int, int]) -> None:
        self.handle = handle
        self.shape = planes[1:] if planes[0] == 1 else (*planes[1:], planes[0])

    def as_planes(self, x: npt.ArrayLike) -> Array:
        array = np.asarray(x)
        if array.shape != self.shape or array.dtype.kind not in "buif":
            raise ValueError(f"expected real numbers of the shape {self.shape}, not {array.dtype} of the shape {array.shape}")
        return np.array(np.moveaxis(np.atleast_3d(array), 2, 0), np.float32, order="C")

    def apply(self, which: int, x: npt.ArrayLike, index: int = 0, step: float = 0) -> Array:
        planes = self.as_planes(x)
        _core.apply_map(self.handle, which, index, step, planes)
        return from_planes(planes)


class Operator:
    """A blur A with its copy b. SciPy takes it as a LinearOperator on flattened pictures."""

    dtype = np.dtype(np.float64)

    def __init__(self, maps: Maps, index: int, lipschitz: float) -> None:
        self._maps, self._index = maps, index
        self.lipschitz = lipschitz  #: of the gradient
        self.data = maps.apply(_Map.DATA, np.zeros(maps.shape), index)  #: b
        self.shape = (math.prod(maps.shape),) * 2

    def forward(self, x: npt.ArrayLike) -> Array:
        """A x"""
        return self._maps.apply(_Map.FORWARD, x, self._index)

    def adjoint(self, y: npt.ArrayLike) -> Array:
        """A^T y"""
        return self._maps.apply(_Map.ADJOINT, y, self._index)

    def gradient(self, x: npt.ArrayLike) -> Array:
        """F x = A^T (A x - b). Unless the run is plain, that is preconditioned, as it is for the built-in solvers."""
        return self._maps.apply(_Map.GRADIENT, x, self._index)

    def matvec(self, x: Any) -> Array:
        return self.forward(np.reshape(x, self.data.shape)).ravel()

    def rmatvec(self, y: Any) -> Array:
        return self.adjoint(np.reshape(y, self.data.shape)).ravel()


class Problem:
    """Find x with 0 in F_i x + G x for every i. Iterates are floats, shaped as `start`, with white at 1."""

    def __init__(self, maps: Maps, lipschitz_constants: Array) -> None:
        self._maps = maps
        self.start = maps.apply(_Map.START, np.zeros(maps.shape))  #: x_1
        self.operators = [Operator(maps, index, float(each)) for index, each in enumerate(lipschitz_constants[:-1])]
        self.lipschitz = float(lipschitz_constants[-1])  #: of the mean of the gradients

    def resolvent(self, x: npt.ArrayLike, step: float) -> Array:
        """(I + step G)^-1 x, which is the prior. Without one it is x."""
        return self._maps.apply(_Map.RESOLVENT, x, step=step)
