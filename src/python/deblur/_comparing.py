"""The experiment for many pictures, blurs and methods, and its tables and figures."""
import csv
import io
import logging
import os
from pathlib import Path
from typing import Any, Callable, Iterable, Iterator, Mapping, Optional, Sequence, Union

import numpy as np
import numpy.typing as npt

from . import _core
from ._kernels import handle_of
from ._options import for_library, region_text, takes_options
from ._pictures import Picture
from ._problem import Maps, Problem

Method = Callable[[Problem], Iterable[npt.ArrayLike]]
FileName = Union[str, "os.PathLike[str]"]
_NUMBERS = {"blurred_psnr_db": float, "psnr_db": float, "ssim": float, "iterations": int, "iterations_to_target": int, "seconds": float,
            "iterations_to_exact": int, "seed": int, "noise": float, "plain": int, "iterate_psnr_db": float}


class Runs:
    """What `compare` found. Each file takes its format from its ending."""

    def __init__(self, handle: object, table: str) -> None:
        self._handle = handle
        #: one for each run, with the columns of the command's CSV file; a figure that is missing is None
        self.rows: list[dict[str, Any]] = [
            {name: (_NUMBERS[name](cell) if cell else None) if name in _NUMBERS else cell for name, cell in row.items()}
            for row in csv.DictReader(io.StringIO(table, newline=""))]

    def save_table(self, path: FileName, of: str = "psnr") -> None:
        """As .tex, .md or .csv. `of` may also be "ssim", "iterations", "to-target" or "seconds"."""
        _core.save_runs(self._handle, "table", os.fsencode(path), of)

    def save_plot(self, path: FileName, of: str = "psnr", against: str = "iteration") -> None:
        """As .svg, .pdf, .eps or .png. `of` may also be "ssim", "cauchy" or "figure", and `against` "seconds"."""
        _core.save_runs(self._handle, "plot", os.fsencode(path), of, against)

    def save_montage(self, path: FileName, inset: Optional[Sequence[int]] = None) -> None:
        """Of the first picture, in the formats of a plot. `inset` is (left, top, width, height)."""
        _core.save_runs(self._handle, "montage", os.fsencode(path), None if inset is None else region_text(inset))

    def save_csv(self, path: FileName) -> None:
        """The rows."""
        _core.save_runs(self._handle, "csv", os.fsencode(path))

    def save_log(self, path: FileName) -> None:
        """A CSV row for each iteration."""
        _core.save_runs(self._handle, "log", os.fsencode(path))


def _named(solvers: Union[Sequence[Union[str, Method]], Mapping[str, Method]]) -> dict[str, Optional[Method]]:
    """Each under a name that no other has. A built-in one has no method."""
    if isinstance(solvers, Mapping):
        pairs: list[tuple[str, Any]] = [(each if isinstance(each, str) else name, each) for name, each in solvers.items()]
    else:
        pairs = [(each if isinstance(each, str) else getattr(getattr(each, "func", each), "__name__", "method"), each) for each in solvers]
    named: dict[str, Optional[Method]] = {}
    for name, each in pairs:
        if not isinstance(each, str) and not callable(each):
            raise TypeError(f"a solver is a name, or a function that takes the problem and yields, not {each!r}")
        if isinstance(each, str):
            named[name] = None
            continue
        stem = name = " ".join(name.replace(",", " ").replace("(", " ").replace(")", " ").split())
        while name in named or name in _core.solvers:
            name = f"my {stem}" if name == stem and stem in _core.solvers else f"{name}'"
        named[name] = each
    return named


class _OwnMethods:
    """Steps through the generators for the library, and remembers the first that fails."""

    def __init__(self, methods: dict[str, Optional[Method]]) -> None:
        self.methods = methods
        self.failure: Optional[Exception] = None

    def start(self, name: str, packed: tuple[object, tuple[int, int, int], bytes]) -> Callable[[], Union[bytes, str, None]]:
        maps = Maps(*packed[:2])
        steps = self.steps(name, maps, Problem(maps, np.frombuffer(packed[2])))
        return lambda: next(steps, None)

    def steps(self, name: str, maps: Maps, problem: Problem) -> Iterator[Union[bytes, str]]:
        method, n = self.methods[name], 1
        try:
            iterates = method(problem) if method else None
            if not isinstance(iterates, Iterator):
                raise TypeError("a method must yield each iterate, and not return one")
            for x in iterates:
                yield maps.as_planes(x).tobytes()
                n += 1
        except Exception as error:
            where = f"{name} failed in iteration {n}"
            cause = f"{where}: {type(error).__name__}: {error}"
            if len(error.args) == 1 and isinstance(error.args[0], str):
                error.args = (f"{where}: {error.args[0]}",)
            self.failure = self.failure or error
            yield cause


def _pictures(images: Any) -> list[tuple[bytes, object]]:
    several = images if isinstance(images, (list, tuple)) else [images]
    if not several:
        raise ValueError("expected one or more images")
    return [(os.fsencode(each), None) if isinstance(each, (str, os.PathLike)) else (f"picture {number}".encode(), Picture(each).handle)
            for number, each in enumerate(several, 1)]


@takes_options(boundary="periodic", seed=None)
def compare(images: Union[npt.ArrayLike, FileName, Sequence[Union[npt.ArrayLike, FileName]]], kernels: Sequence[npt.ArrayLike],
            solvers: Union[Sequence[Union[str, Method]], Mapping[str, Method]] = ("viscosity",), *, ssim: bool = False,
            progress: Optional[Callable[[float], object]] = None, **keywords: Any) -> Runs:
    """Runs the experiment for each picture, combination of the blurs and solver, as the command does.

    A picture is an array with any channels last, or a file's name. A solver is a built-in name, or a generator that takes a
    Problem and yields each iterate. `noise`, `seed`, `prior` and each value of `settings` may be lists. `ssim` measures that
    of each iterate, for a plot.

    A run that fails stops no other. Its exception comes at the end, and has the finished runs as `runs`.
    """
    methods = _named([solvers] if isinstance(solvers, str) or callable(solvers) else solvers)
    own = _OwnMethods(methods)
    options = for_library("compare", keywords, progress)
    options["flags"] += [("solver", name) for name in methods]
    options["callback"] = own.start
    if keywords.get("save_results") is not None:
        Path(keywords["save_results"]).mkdir(parents=True, exist_ok=True)
    if isinstance(kernels, np.ndarray):
        raise TypeError("expected a list of kernels")
    are_own = "".join("0" if method is None else "1" for method in methods.values())
    handle, table, notes, failure = _core.compare(_pictures(images), [handle_of(each) for each in kernels], are_own, ssim, options)
    for note in notes.decode(errors="replace").splitlines():
        logging.getLogger(__package__).info(note)
    runs = Runs(handle, table.decode(errors="surrogateescape"))
    if own.failure and isinstance(failure, Exception):
        failure = own.failure
    if failure:
        setattr(failure, "runs", runs)
        raise failure
    if progress:
        progress(1.0)
    return runs
