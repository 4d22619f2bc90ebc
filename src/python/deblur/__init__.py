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
from typing import Any, Callable, Literal, Mapping, NamedTuple, Optional, Sequence, Union

import numpy as np
import numpy.typing as npt

from . import _core
from ._kernels import Kernel, disk, gaussian, handle_of, load_kernel, moffat, motion, unpack
from ._pictures import Array, Layout, Picture, without_masked

__all__ = ["DoubtWarning", "Estimate", "Kernel", "Metrics", "Simulation", "blur", "disk", "estimate", "gaussian", "load_kernel", "metrics",
           "moffat", "motion", "restore", "simulate"]
__version__ = _core.version

Preset = Literal["fast", "balanced", "best"]
Boundary = Literal["periodic", "free"]
Family = Literal["gaussian", "disk", "motion", "shake", "moffat"]
Region = tuple[int, int, int, int]
Progress = Callable[[float], object]
_SEARCH_SHARE = 0.7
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
    _is_confirmed: bool = field(default=False, repr=False)
    shoulder: float = 0  #: of the camera's tone curve, in linear light

    def _in_library(self) -> object:
        return _core.make_estimate(self._handle, self.noise, self.confidence, self.sure, self.linear, self.expected_gain, self.stars,
                                   self._is_confirmed, self.shoulder)


class Metrics(NamedTuple):
    psnr: float  #: in dB; infinite for equal pictures
    ssim: float
    snr: float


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
    if not 1 <= options.get("threads", 1) <= 1024:
        raise ValueError("threads must be from 1 to 1024")
    if "region" in options and (len(options["region"]) != 4 or min(options["region"][2:]) < 1):
        raise ValueError("a region is (left, top, width, height), with a width and a height of at least 1")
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


def estimate(image: npt.ArrayLike, *, family: Optional[Family] = None, uniform: bool = False, mask: Optional[npt.ArrayLike] = None,
             linear: bool = False, white: Optional[float] = None, never_linear: bool = False, region: Optional[Region] = None,
             channel_axis: Optional[int] = -1, shoulder: float = 0, threads: Optional[int] = None, progress: Optional[Progress] = None) -> Estimate:
    """Finds the blur of a shot. `family` narrows the search, and `uniform` forbids a blur that varies over the frame."""
    options = _options(family=family, uniform=uniform, mask=mask, linear=linear, white=white, never_linear=never_linear, region=region,
                       shoulder=shoulder, threads=threads, progress=progress)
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


def restore(image: Union[npt.ArrayLike, Sequence[npt.ArrayLike]], kernel: Union[None, Blur, Sequence[Blur]] = None, *,
            preset: Preset = "balanced", strength: float = 1, noise: Optional[float] = None, linear: bool = False,
            mask: Optional[npt.ArrayLike] = None, white: Optional[float] = None, boundary: Boundary = "free", align: bool = True,
            exact_blur: bool = False, family: Optional[Family] = None, uniform: bool = False, solver: Optional[str] = None,
            prior: Optional[str] = None, prior_weight: Optional[float] = None, plain: bool = False, iterations: Optional[int] = None,
            tolerance: Optional[float] = None, settings: Optional[Mapping[str, float]] = None, correct: Optional[bool] = None,
            amount: float = 1, never_linear: bool = False, region: Optional[Region] = None, channel_axis: Optional[int] = -1,
            shoulder: float = 0, threads: Optional[int] = None, progress: Optional[Progress] = None) -> Array:
    """Restores a shot, a stack, or a list of shots of one scene.

    `kernel` is an array of weights or an Estimate, or a list with one for each shot. Without it the blur is found.
    A DoubtWarning says when it is not, and the shot then comes back unchanged, or when the result looks worse than the shot.

    `strength` above 1 smooths more, and `amount` says how far to go from the shot toward the result. `noise` replaces the
    estimate of it. Only the part where `mask` is true or white, and inside `region`, (left, top, width, height), is restored.
    `correct` turns the learned corrector on or off; it is on when the blur was found. The other options are the
    command's flags of those names; `never_linear` is its --no-linear, and `settings` its --set.
    """
    shots = _listed(image)
    if not shots:
        raise ValueError("expected one or more images")
    layout = Layout(shots[0], channel_axis)
    scenes = [list(pages) for pages in zip(*(layout.pictures(shot) for shot in shots))]
    if not scenes or any(len(shot) != len(scenes) for shot in shots if layout.is_stack):
        raise ValueError("the stacks of one scene need the same number of pages, and at least one")
    options = _options(preset=preset, strength=strength, noise=noise, linear=linear, mask=mask, white=white, boundary=boundary, align=align,
                       exact_blur=exact_blur, family=family, uniform=uniform, solver=solver, prior=prior, prior_weight=prior_weight,
                       plain=plain, iterations=iterations, tolerance=tolerance, settings=settings, correct=correct, amount=amount,
                       never_linear=never_linear, shoulder=shoulder, region=region, threads=threads, progress=progress)
    pixels, notes, doubts, _ = zip(*(
        _restore_scene(scene, None if kernel is None else _listed(kernel), _stage(options, page / len(scenes), (page + 1) / len(scenes)))
        for page, scene in enumerate(scenes)))
    _finish(options, "".join(notes), _doubt_of_noise(scenes[0][0], noise) + "".join(doubts))
    return layout.join([scene[0].like(own) for scene, own in zip(scenes, pixels)])


def blur(image: npt.ArrayLike, kernel: npt.ArrayLike, *, noise: Optional[float] = None, seed: Optional[int] = None,
         boundary: Boundary = "periodic", linear: bool = False, channel_axis: Optional[int] = -1, threads: Optional[int] = None) -> Array:
    """Convolves, and then adds Gaussian noise. With a free boundary the picture is mirrored beyond its frame.

    The pages of a stack take one seed after another."""
    layout, pages = Layout(image, channel_axis), []
    for page, picture in enumerate(layout.pictures(image)):
        options = _options(noise=noise, seed=(1 if seed is None else seed) + page, boundary=boundary, linear=linear, threads=threads)
        pixels, notes, doubts, _ = _core.blur([picture.handle], [handle_of(kernel)], options)
        _finish(options, notes, doubts + _doubt_of_noise(picture, noise))
        pages.append(picture.like(pixels))
    return layout.join(pages)


def simulate(image: npt.ArrayLike, kernels: Union[npt.ArrayLike, Sequence[npt.ArrayLike]], *, solver: Optional[str] = None,
             iterations: Optional[int] = None, tolerance: Optional[float] = None, plain: bool = False, prior: Optional[str] = None,
             prior_weight: Optional[float] = None, settings: Optional[Mapping[str, float]] = None, noise: Optional[float] = None,
             seed: Optional[int] = None, boundary: Boundary = "periodic", preset: Preset = "balanced", strength: float = 1,
             linear: bool = False, channel_axis: Optional[int] = -1, threads: Optional[int] = None,
             progress: Optional[Progress] = None) -> Simulation:
    """The papers' experiment: blurs a sharp picture once per kernel, and restores it from all the copies."""
    layout = Layout(image, channel_axis)
    picture = _single(image, layout, "simulate")
    options = _options(solver=solver, iterations=iterations, tolerance=tolerance, plain=plain, prior=prior, prior_weight=prior_weight,
                       settings=settings, noise=noise, seed=seed, boundary=boundary, preset=preset, strength=strength, linear=linear,
                       threads=threads, progress=progress)
    pixels, notes, doubts, psnr = _core.simulate([picture.handle], [handle_of(kernel) for kernel in _listed(kernels)], options)
    _finish(options, notes, doubts + _doubt_of_noise(picture, noise))
    return Simulation(layout.join([picture.like(pixels)]), np.frombuffer(psnr).copy())


def metrics(reference: npt.ArrayLike, image: npt.ArrayLike, *, channel_axis: Optional[int] = -1) -> Metrics:
    """How near a picture is to the sharp one. The peak is white: the type's largest value, or 1 for floats."""
    sharp, other = (_single(each, Layout(each, channel_axis), "metrics") for each in (reference, image))
    return Metrics(*_core.metrics([sharp.handle], [other.handle], {}))
