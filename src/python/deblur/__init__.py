"""Restores blurred pictures.

A picture is an array of rows x columns, with any channels last: grey or RGB, and perhaps alpha, which passes through.
Wholly transparent pixels are not part of the scene.
A result has the shape, dtype and scale of its input. Noise is in 255ths of white, which for floats is 1.

A bad argument raises ValueError or TypeError, a solver that diverges ArithmeticError, and a picture past a limit
MemoryError. Calls release the GIL, and Ctrl-C interrupts them. Notes go to the logger "deblur".
"""
import logging
import warnings
from dataclasses import dataclass, field
from typing import Any, Literal, Mapping, NamedTuple, Optional, Sequence, Union

import numpy as np
import numpy.typing as npt

from . import _core
from ._kernels import Kernel, disk, gaussian, handle_of, load_kernel, moffat, motion, unpack
from ._pictures import Array, Picture, without_masked

__all__ = ["DoubtWarning", "Estimate", "Kernel", "Simulation", "blur", "disk", "estimate", "gaussian", "load_kernel", "moffat", "motion",
           "restore", "simulate"]
__version__ = _core.version

Preset = Literal["fast", "balanced", "best"]
Boundary = Literal["periodic", "free"]
Family = Literal["gaussian", "disk", "motion", "shake", "moffat"]
_CHOICES = {"preset": {"fast": 0, "balanced": 1, "best": 2}, "boundary": {"periodic": 1, "free": 2}}


class DoubtWarning(UserWarning):
    """The result may be no better than the shot."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """The blur of a shot. Give it to `restore` whole, which then allows for its uncertainty."""

    kernel: Array = field(repr=False)  #: rows x columns of weights, or a grid of them if it varies over the frame
    family: str  #: "none", or one that `estimate` takes
    size: float  #: sigma, radius, length or FWHM; otherwise 0
    angle: float
    noise: float
    confidence: float  #: a score from 0 to 1
    sure: bool  #: otherwise the kernel is a guess, which `restore` does not use
    linear: bool  #: the blur acted on linear light
    subject: Optional[Array] = field(repr=False)  #: True on a moving subject, if only that is blurred
    _handle: object = field(repr=False)
    expected_gain: float = 0  #: in dB over the shot, from which the confidence follows
    stars: int = 0  #: that the kernel was fitted to, in a star field


class Simulation(NamedTuple):
    image: Array
    psnr: Array  #: in dB, at the start and after each iteration


Blur = Union[npt.ArrayLike, Estimate]


def _options(**given: Any) -> dict[str, Any]:
    options = {name: value for name, value in given.items() if value is not None}
    for name in options.keys() & _CHOICES.keys():
        if options[name] not in _CHOICES[name]:
            raise ValueError(f"{name} must be one of {', '.join(_CHOICES[name])}, not {options[name]!r}")
        options[name] = _CHOICES[name][options[name]]
    for name in options.keys() & {"noise", "iterations"}:
        if options[name] < 0:
            raise ValueError(f"{name} must not be negative")
    if "correct" in options:
        options["correct"] = 1 if options["correct"] else 2
    if "mask" in options:
        options["mask"] = Picture(without_masked(options["mask"])).handle
    if "settings" in options:
        options["settings"] = dict(options["settings"])
    return options


def _listed(items: Any) -> list[Any]:
    """A list or tuple of pictures or blurs stands for several, but one of rows is a single array."""
    is_several = isinstance(items, (list, tuple)) and all(isinstance(item, Estimate) or np.ndim(item) >= 2 for item in items)
    return list(items) if is_several else [items]


def _tell(notes: str, doubts: str) -> None:
    for note in notes.splitlines():
        logging.getLogger(__name__).info(note)
    if doubts:
        warnings.warn("; ".join(doubts.splitlines()), DoubtWarning, stacklevel=3)


def estimate(image: npt.ArrayLike, *, family: Optional[Family] = None, uniform: bool = False, mask: Optional[npt.ArrayLike] = None,
             linear: bool = False, white: Optional[float] = None) -> Estimate:
    """Finds the blur of a shot. `family` narrows the search, and `uniform` forbids a blur that varies over the frame."""
    picture = Picture(image)
    [(handle, fields)] = _core.estimate([picture.handle], [], _options(family=family, uniform=uniform, mask=mask, linear=linear, white=white))
    fields["kernel"] = unpack(*fields["kernel"])
    fields["subject"] = fields["subject"] and np.frombuffer(fields["subject"], np.uint8).reshape(picture.array.shape[:2]) > 0
    return Estimate(**fields, _handle=handle)


def restore(image: Union[npt.ArrayLike, Sequence[npt.ArrayLike]], kernel: Union[None, Blur, Sequence[Blur]] = None, *,
            preset: Preset = "balanced", strength: float = 1, noise: Optional[float] = None, linear: bool = False,
            mask: Optional[npt.ArrayLike] = None, white: Optional[float] = None, boundary: Boundary = "free", align: bool = True,
            exact_blur: bool = False, family: Optional[Family] = None, uniform: bool = False, solver: Optional[str] = None,
            prior: Optional[str] = None, prior_weight: Optional[float] = None, plain: bool = False, iterations: Optional[int] = None,
            tolerance: Optional[float] = None, settings: Optional[Mapping[str, float]] = None, correct: Optional[bool] = None) -> Array:
    """Restores a shot, or a list of shots of one scene.

    `kernel` is an array of weights or an Estimate, or a list with one for each shot. Without it the blur is found.
    A DoubtWarning says when it is not, and the shot then comes back unchanged, or when the result looks worse than the shot.

    `strength` above 1 smooths more. `noise` replaces the estimate of it. Only the part where `mask` is true or white is
    restored. `correct` turns the learned corrector on or off; it is on when the blur was found. The other options
    are the command's flags of those names, and `settings` is its --set.
    """
    pictures = [Picture(shot) for shot in _listed(image)]
    shots = [picture.handle for picture in pictures]
    options = _options(preset=preset, strength=strength, noise=noise, linear=linear, mask=mask, white=white, boundary=boundary, align=align,
                       exact_blur=exact_blur, family=family, uniform=uniform, solver=solver, prior=prior, prior_weight=prior_weight,
                       plain=plain, iterations=iterations, tolerance=tolerance, settings=settings, correct=correct)
    blurs = _listed(kernel)
    if kernel is None:
        outcome = _core.restore_estimated(shots, [handle for handle, _ in _core.estimate(shots, [], options)], options)
    elif all(isinstance(each, Estimate) for each in blurs):
        outcome = _core.restore_estimated(shots, [each._handle for each in blurs], options)
    else:
        outcome = _core.restore(shots, [handle_of(each.kernel if isinstance(each, Estimate) else each) for each in blurs], options)
    _tell(*outcome[1:3])
    return pictures[0].like(outcome[0])


def blur(image: npt.ArrayLike, kernel: npt.ArrayLike, *, noise: Optional[float] = None, seed: Optional[int] = None,
         boundary: Boundary = "periodic", linear: bool = False) -> Array:
    """Convolves, and then adds Gaussian noise. With a free boundary the picture is mirrored beyond its frame."""
    picture = Picture(image)
    pixels, notes, doubts, _ = _core.blur([picture.handle], [handle_of(kernel)], _options(noise=noise, seed=seed, boundary=boundary, linear=linear))
    _tell(notes, doubts)
    return picture.like(pixels)


def simulate(image: npt.ArrayLike, kernels: Union[npt.ArrayLike, Sequence[npt.ArrayLike]], *, solver: Optional[str] = None,
             iterations: Optional[int] = None, tolerance: Optional[float] = None, plain: bool = False, prior: Optional[str] = None,
             prior_weight: Optional[float] = None, settings: Optional[Mapping[str, float]] = None, noise: Optional[float] = None,
             seed: Optional[int] = None, boundary: Boundary = "periodic", preset: Preset = "balanced", strength: float = 1,
             linear: bool = False) -> Simulation:
    """The papers' experiment: blurs a sharp picture once per kernel, and restores it from all the copies."""
    picture = Picture(image)
    options = _options(solver=solver, iterations=iterations, tolerance=tolerance, plain=plain, prior=prior, prior_weight=prior_weight,
                       settings=settings, noise=noise, seed=seed, boundary=boundary, preset=preset, strength=strength, linear=linear)
    pixels, notes, doubts, psnr = _core.simulate([picture.handle], [handle_of(kernel) for kernel in _listed(kernels)], options)
    _tell(notes, doubts)
    return Simulation(picture.like(pixels), np.frombuffer(psnr).copy())
