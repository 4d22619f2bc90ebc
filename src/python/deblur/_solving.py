"""The built-in solvers on problems of one's own."""
from dataclasses import dataclass
from typing import Any, Callable, Mapping, NamedTuple, Optional, Sequence, Union

import numpy as np
import numpy.typing as npt

from . import _core
from ._options import for_library
from ._pictures import Array

Function = Callable[[Array], npt.ArrayLike]
Resolvent = Callable[[Array, float], npt.ArrayLike]


@dataclass
class Inclusion:
    """One condition of a problem: 0 in F x + G x, and S x = x."""

    gradient: Function  #: F
    lipschitz: float = 0  #: of F; 0 if it is unknown
    resolvent: Optional[Resolvent] = None  #: (I + step G)^-1; None for the problem's own
    map: Optional[Function] = None  #: S; None for the forward-backward map with the step 1 / lipschitz


class Solution(NamedTuple):
    x: Array
    iterations: int
    cauchy_error: Array  #: the length of each step


def least_squares(matrix: Any, data: npt.ArrayLike) -> Inclusion:
    """F x = A^T (A x - b), for an array, a sparse matrix or a LinearOperator."""
    if not hasattr(matrix, "matvec") and not hasattr(matrix, "tocsr"):
        matrix = np.asarray(matrix)
    forward, adjoint = (matrix.matvec, matrix.rmatvec) if hasattr(matrix, "matvec") else (matrix.dot, matrix.T.dot)
    observed = np.ravel(data)
    if len(matrix.shape) != 2 or matrix.shape[0] != len(observed):
        raise ValueError(f"a matrix of the shape {matrix.shape} does not fit data of the length {len(observed)}")

    def gradient(x: Array) -> Array:
        return np.asarray(adjoint(forward(x.ravel()) - observed)).reshape(x.shape)

    return Inclusion(gradient, _largest_eigenvalue(lambda x: np.asarray(adjoint(forward(x))), matrix.shape[1]))


def _largest_eigenvalue(normal: Function, size: int) -> float:
    """By Lanczos's iteration, whose largest Ritz value comes first."""
    vector, last = np.random.default_rng(0).normal(size=size), np.zeros(size)
    diagonal: list[float] = []
    lengths = [float(np.linalg.norm(vector))]
    while len(diagonal) < min(size, 60) and lengths[-1] > 1e-12 * max(diagonal, default=0):
        vector = vector / lengths[-1]
        image = np.asarray(normal(vector))
        diagonal.append(float(vector @ image))
        vector, last = image - diagonal[-1] * vector - lengths[-1] * last, vector
        lengths.append(float(np.linalg.norm(vector)))
    return float(np.linalg.eigvalsh(np.diag(diagonal) + np.diag(lengths[1:-1], -1))[-1])


def _as_inclusion(operator: Any) -> Inclusion:
    if isinstance(operator, tuple) and len(operator) == 2:
        return least_squares(*operator)
    if hasattr(operator, "gradient"):
        return Inclusion(operator.gradient, getattr(operator, "lipschitz", 0), getattr(operator, "resolvent", None), getattr(operator, "map", None))
    if callable(operator):
        return Inclusion(operator)
    raise TypeError(f"an operator is a pair of a matrix and its data, a function F(x), or an Inclusion, not {type(operator).__name__}")


def solve(operators: Sequence[Union[tuple[Any, npt.ArrayLike], Function, Inclusion]], start: npt.ArrayLike, solver: str = "tseng", *,
          resolvent: Optional[Resolvent] = None, iterations: int = 1000, tolerance: float = 0,
          settings: Optional[Mapping[str, Union[float, str]]] = None, previous: Optional[npt.ArrayLike] = None,
          contraction: Optional[Function] = None, callback: Optional[Callable[[int, Array], object]] = None) -> Solution:
    """Finds x with 0 in F_i x + G x for every i, by the published iteration in double precision.

    An operator is a pair (A, b), for F x = A^T (A x - b); a function F(x); or an Inclusion. `resolvent(x, step)` is that of G.
    `previous` is x_0 of an inertial method, and `contraction` the f of a viscosity method. The run ends after `iterations`,
    at a step shorter than `tolerance`, or when `callback(n, x)` returns True.
    """
    first = np.asarray(start, np.float64)
    vectors = np.stack([first, np.broadcast_to(first if previous is None else previous, first.shape)]).astype(np.float64, order="C")
    steps: list[float] = []

    def unpacked(x: bytes) -> Array:
        return np.frombuffer(x).reshape(first.shape).copy()

    def on_bytes(function: Optional[Callable[..., npt.ArrayLike]], takes_step: bool = False) -> Optional[Callable[[bytes, float], bytes]]:
        def call(x: bytes, step: float) -> bytes:
            assert function
            value = np.asarray(function(unpacked(x), step) if takes_step else function(unpacked(x)), np.float64)
            if value.shape != first.shape:
                raise ValueError(f"{getattr(function, '__name__', 'a function')} gave the shape {value.shape}, not {first.shape}")
            return value.tobytes()
        return None if function is None else call

    def goes_on(n: int, x: bytes, step: float) -> bool:
        if n == 0:
            return True
        steps.append(step)
        return not (callback and callback(n, unpacked(x))) and step >= tolerance

    packed = [(on_bytes(each.gradient), on_bytes(each.resolvent or resolvent, True), on_bytes(each.map), each.lipschitz)
              for each in map(_as_inclusion, operators)]
    options = for_library("simulate", {"solver": solver, "iterations": iterations, "settings": settings})
    _core.solve(packed, vectors, goes_on, on_bytes(contraction), options)
    return Solution(vectors[0], len(steps), np.array(steps))
