"""Restores blurred pictures.

A picture is an array of rows x columns, with any channels last: grey or RGB, and perhaps alpha, which passes through.
Wholly transparent pixels are not part of the scene. `channel_axis` names another axis for the channels, or is None for grey.
One more axis in front makes a stack, whose pages are each taken on their own.
A result has the shape, dtype and scale of its input. Noise is in 255ths of white, which for floats is 1 whatever their range.

`threads` limits one call. `progress` is called with the share that is done, and an exception from it ends the call.
A bad argument raises ValueError or TypeError, a solver that diverges ArithmeticError, and a picture past a limit
MemoryError. Calls release the GIL, and Ctrl-C interrupts them. Notes go to the logger "deblur".
"""
import logging
import warnings
from dataclasses import dataclass, field
from typing import Any, Callable, NamedTuple, Optional, Sequence, Union

import numpy as np
import numpy.typing as npt

from . import _core
from ._comparing import Runs, compare
from ._kernels import Kernel, disk, gaussian, handle_of, load_kernel, moffat, motion, unpack
from ._options import for_library, takes_options
from ._pictures import Array, Layout, Picture, from_planes
from ._problem import Operator, Problem
from ._solving import Inclusion, Solution, least_squares, solve

__all__ = ["DoubtWarning", "Estimate", "Inclusion", "Iteration", "Kernel", "Metrics", "Operator", "Problem", "Runs", "Simulation", "Solution",
           "blur", "compare", "disk", "estimate", "gaussian", "least_squares", "load_kernel", "metrics", "moffat", "motion", "restore",
           "simulate", "solve"]
__version__ = _core.version

Progress = Callable[[float], object]
_SEARCH_SHARE = 0.7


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
    _is_confirmed: bool = field(default=False, repr=False)
    shoulder: float = 0  #: of the camera's tone curve, in linear light

    def _in_library(self) -> object:
        return _core.make_estimate(self._handle, self.noise, self.confidence, self.sure, self.linear, self.expected_gain, self.stars,
                                   self._is_confirmed, self.shoulder)


class Metrics(NamedTuple):
    psnr: float  #: in dB; infinite for equal pictures
    ssim: float
    snr: float


class _ImageAndPsnr(NamedTuple):
    image: Array
    psnr: Array  #: in dB, at the start and after each iteration


class Simulation(_ImageAndPsnr):
    """It unpacks into the image and the PSNR. The errors are known by name."""

    cauchy_error: Array  #: the length of each step
    figure_error: Array  #: the distance to the sharp picture


class Iteration(NamedTuple):
    n: int  #: 0 is the starting point
    psnr: float
    cauchy_error: float
    figure_error: float
    seconds: float
    image: Array  #: the iterate, unclipped, with white at 1 and any channels last


Blur = Union[npt.ArrayLike, Estimate]


def _listed(items: Any) -> list[Any]:
    """A list or tuple of pictures or blurs stands for several, but one of rows is a single array."""
    is_several = isinstance(items, (list, tuple)) and all(isinstance(item, Estimate) or np.ndim(item) >= 2 for item in items)
    return list(items) if is_several else [items]


def _stage(options: dict[str, Any], start: float, end: float) -> dict[str, Any]:
    """The options for a stretch of the whole progress."""
    whole = options.get("progress")
    return options if whole is None else {**options, "progress": lambda done: whole(start + done * (end - start))}


def _finish(options: dict[str, Any], notes: str = "", doubts: str = "") -> None:
    if "progress" in options:
        options["progress"](1.0)
    for note in notes.splitlines():
        logging.getLogger(__name__).info(note)
    if doubts:
        warnings.warn("; ".join(dict.fromkeys(doubts.splitlines())), DoubtWarning, stacklevel=3)


def _doubt_of_noise(picture: Picture, noise: Optional[float]) -> str:
    if noise is None or not picture.dwarfs(noise):
        return ""
    return (f"noise is in 255ths of white, which for floats is 1, so {noise:g} is next to none on this scale; "
            f"for {noise:g} of the array's own units give noise={255 * noise:g}\n")


def _single(image: npt.ArrayLike, layout: Layout, name: str) -> Picture:
    if layout.is_stack:
        raise ValueError(f"{name} takes one picture, not a stack of the shape {np.shape(image)}")
    return layout.pictures(image)[0]


def _estimate_all(pictures: list[Picture], options: dict[str, Any]) -> list[Estimate]:
    found = _core.estimate([picture.handle for picture in pictures], [], options)
    for fields in found:
        fields["kernel"] = unpack(*fields["kernel"])
        fields["subject"] = fields["subject"] and np.frombuffer(fields["subject"], np.uint8).reshape(pictures[0].array.shape[:2]) > 0
    return [Estimate(**fields) for fields in found]


@takes_options(shoulder=0)
def estimate(image: npt.ArrayLike, *, channel_axis: Optional[int] = -1, progress: Optional[Progress] = None, **keywords: Any) -> Estimate:
    """Finds the blur of a shot."""
    options = for_library("estimate", keywords, progress)
    [found] = _estimate_all([_single(image, Layout(image, channel_axis), "estimate")], options)
    _finish(options)
    return found


def _restore_scene(pictures: list[Picture], blurs: Optional[list[Any]], options: dict[str, Any]) -> "_core.Outcome":
    shots = [picture.handle for picture in pictures]
    if blurs is None:
        blurs, options = _estimate_all(pictures, _stage(options, 0, _SEARCH_SHARE)), _stage(options, _SEARCH_SHARE, 1)
    if all(isinstance(each, Estimate) for each in blurs):
        return _core.restore_estimated(shots, [each._in_library() for each in blurs], options)
    return _core.restore(shots, [handle_of(each.kernel if isinstance(each, Estimate) else each) for each in blurs], options)


@takes_options(boundary="free", shoulder=0)
def restore(image: Union[npt.ArrayLike, Sequence[npt.ArrayLike]], kernel: Union[None, Blur, Sequence[Blur]] = None, *,
            channel_axis: Optional[int] = -1, progress: Optional[Progress] = None, **keywords: Any) -> Array:
    """Restores a shot, a stack, or a list of shots of one scene.

    `kernel` is an array of weights or an Estimate, or a list with one for each shot. Without it the blur is found.
    A DoubtWarning says when it is not, and the shot then comes back unchanged, or when the result looks worse than the shot.

    A `mask` is an array, a `region` is (left, top, width, height), and `settings` is a dictionary.
    """
    shots = _listed(image)
    if not shots:
        raise ValueError("expected one or more images")
    layout = Layout(shots[0], channel_axis)
    scenes = [list(pages) for pages in zip(*(layout.pictures(shot) for shot in shots))]
    if not scenes or any(len(shot) != len(scenes) for shot in shots if layout.is_stack):
        raise ValueError("the stacks of one scene need the same number of pages, and at least one")
    options = for_library("restore", keywords, progress)
    pixels, notes, doubts, _ = zip(*(
        _restore_scene(scene, None if kernel is None else _listed(kernel), _stage(options, page / len(scenes), (page + 1) / len(scenes)))
        for page, scene in enumerate(scenes)))
    _finish(options, "".join(notes), _doubt_of_noise(scenes[0][0], keywords.get("noise")) + "".join(doubts))
    return layout.join([scene[0].like(own) for scene, own in zip(scenes, pixels)])


@takes_options(boundary="periodic", seed=None)
def blur(image: npt.ArrayLike, kernel: npt.ArrayLike, *, channel_axis: Optional[int] = -1, **keywords: Any) -> Array:
    """Convolves, and then adds Gaussian noise. With a free boundary the picture is mirrored beyond its frame.

    The pages of a stack take one seed after another."""
    layout, pages = Layout(image, channel_axis), []
    first_seed = 1 if keywords.get("seed") is None else keywords["seed"]
    for page, picture in enumerate(layout.pictures(image)):
        options = for_library("blur", {**keywords, "seed": first_seed + page})
        pixels, notes, doubts, _ = _core.blur([picture.handle], [handle_of(kernel)], options)
        _finish(options, notes, doubts + _doubt_of_noise(picture, keywords.get("noise")))
        pages.append(picture.like(pixels))
    return layout.join(pages)


@takes_options(boundary="periodic", seed=None)
def simulate(image: npt.ArrayLike, kernels: Union[npt.ArrayLike, Sequence[npt.ArrayLike]], *, channel_axis: Optional[int] = -1,
             callback: Optional[Callable[[Iteration], object]] = None, progress: Optional[Progress] = None, **keywords: Any) -> Simulation:
    """The papers' experiment: blurs a sharp picture once per kernel, and restores it from all the copies.

    `callback` gets each Iteration, and an exception from it ends the call.
    """
    layout = Layout(image, channel_axis)
    picture = _single(image, layout, "simulate")
    options = for_library("simulate", keywords, progress)
    if callback:
        shape, tell = (picture.channels, *picture.array.shape[:2]), callback
        options["callback"] = lambda figures, x: tell(Iteration._make((*figures, from_planes(np.frombuffer(x, np.float32).reshape(shape)))))
    pixels, notes, doubts, course = _core.simulate([picture.handle], [handle_of(kernel) for kernel in _listed(kernels)], options)
    _finish(options, notes, doubts + _doubt_of_noise(picture, keywords.get("noise")))
    psnr, cauchy_error, figure_error = np.frombuffer(course).reshape(-1, 3).T.copy()
    simulation = Simulation(layout.join([picture.like(pixels)]), psnr)
    simulation.cauchy_error, simulation.figure_error = cauchy_error, figure_error
    return simulation


def metrics(reference: npt.ArrayLike, image: npt.ArrayLike, *, channel_axis: Optional[int] = -1) -> Metrics:
    """How near a picture is to the sharp one. The peak is white: the type's largest value, or 1 for floats."""
    sharp, other = (_single(each, Layout(each, channel_axis), "metrics") for each in (reference, image))
    return Metrics(*_core.metrics([sharp.handle], [other.handle], for_library("metrics", {})))
