"""A small camera, and scenes to point it at. Light is linear, and the sensor clips at 1."""
import glob
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import convolve, gaussian_filter, gaussian_filter1d
from scipy.signal import fftconvolve

Array = Any


def to_srgb(light: Array) -> Array:
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * np.maximum(light, 1e-9) ** (1 / 2.4) - 0.055)


def to_light(picture: Array) -> Array:
    return np.where(picture <= 0.04045, picture / 12.92, ((np.maximum(picture, 0) + 0.055) / 1.055) ** 2.4)


def through_lens(light: Array, kernel: Array) -> tuple[Array, Array]:
    """The light on the sensor, and the sharp picture of the same frame. Light from outside the frame falls in."""
    rows, columns = kernel.shape
    blurred = fftconvolve(light, kernel.reshape(kernel.shape + (1,) * (light.ndim - 2)), "valid", axes=(0, 1))
    return np.maximum(blurred, 0), light[(rows - 1) // 2 :, (columns - 1) // 2 :][: blurred.shape[0], : blurred.shape[1]]


def through_varying_lens(light: Array, kernels: Array) -> tuple[Array, Array]:
    """The same for a grid of kernels, from corner to corner. Between them, their results are blended."""
    rows, columns, tall, wide = kernels.shape
    if (kernels == kernels[0, 0]).all():
        return through_lens(light, kernels[0, 0])
    sharp = light[(tall - 1) // 2 : light.shape[0] - tall // 2, (wide - 1) // 2 : light.shape[1] - wide // 2]
    blurred = np.zeros(sharp.shape)
    for row, column in np.ndindex(rows, columns):
        down, across = (1 - abs(np.linspace(0, count - 1, side) - index)
                        for count, side, index in zip((rows, columns), sharp.shape, (row, column)))
        (top, bottom), (left, right) = (np.flatnonzero(share > 0)[[0, -1]] for share in (down, across))
        part = through_lens(light[top : bottom + tall, left : right + wide], kernels[row, column])[0]
        blurred[top : bottom + 1, left : right + 1] += (part.T * np.outer(across[left : right + 1], down[top : bottom + 1])).T
    return blurred, sharp


def count_photons(light: Array, full_well: float, read_noise: float = 2.0, seed: int = 1) -> Array:
    """`full_well` photons make white."""
    random = np.random.default_rng(seed)
    return (random.poisson(light * full_well) + random.normal(0, read_noise, light.shape)) / full_well


def demosaic(sensor: Array) -> Array:
    """Keeps one colour per pixel in Bayer's pattern. Green is interpolated, and then the differences from it."""
    y, x = np.indices(sensor.shape[:2]) % 2
    green = convolve(sensor[..., 1] * (x != y), np.array([[0, 1, 0], [1, 4, 1], [0, 1, 0]]) / 4, mode="mirror")
    tent = np.outer([1, 2, 1], [1, 2, 1]) / 4
    red, blue = (green + convolve((sensor[..., c] - green) * (x + y == c), tent, mode="mirror") for c in (0, 2))
    return np.dstack([red, green, blue])


def snapshot(light: Array, kernel: Array, full_well: float = 4000, smoothing: float = 0, seed: int = 1) -> tuple[Array, Array]:
    """What a colour camera shows, and the sharp picture, both in sRGB."""
    blurred, sharp = through_lens(light, kernel)
    sensor = np.minimum(count_photons(blurred, full_well, seed=seed), 1)
    shot = gaussian_filter(to_srgb(np.clip(demosaic(sensor), 0, 1)), (smoothing, smoothing, 0))
    return shot, to_srgb(np.minimum(sharp, 1))


def exposure(photons: Array, kernel: Array, offset: int = 100, read_noise: float = 2.0, white: int = 65535,
             seed: int = 1) -> tuple[Array, Array]:
    """What a scientific camera counts, and the sharp picture in the same counts."""
    blurred, sharp = through_lens(photons, kernel)
    counts = np.round(count_photons(blurred, 1, read_noise, seed) + offset)
    return np.clip(counts, 0, white).astype(np.uint16), np.minimum(sharp + offset, white)


def with_lamps(light: Array, count: int, brightness: float, seed: int = 1, radii: tuple[float, float] = (1.5, 5)) -> Array:
    random, lit = np.random.default_rng(seed), light.copy()
    y, x = np.indices(light.shape[:2])
    for row, column in random.uniform(0.1, 0.9, (count, 2)) * light.shape[:2]:
        tint = random.uniform(0.6, 1, light.shape[2:])
        lit[np.hypot(y - row, x - column) <= random.uniform(*radii)] = brightness * random.uniform(0.4, 1) * tint
    return lit


def strokes(side: int, count: int, widths: tuple[float, float], seed: int = 1) -> Array:
    """How much of each pixel some wandering lines cover: branches, or filaments."""
    random, canvas = np.random.default_rng(seed), Image.new("L", (4 * side, 4 * side))
    for _ in range(count):
        heading = random.uniform(0, 7) + np.cumsum(random.normal(0, 0.15, 30))
        path = random.uniform(0, 4 * side, 2) + np.cumsum(np.c_[np.cos(heading), np.sin(heading)], axis=0) * side / 12
        ImageDraw.Draw(canvas).line(path.ravel().tolist(), 255, int(4 * random.uniform(*widths)), "curve")
    return np.asarray(canvas.resize((side, side), Image.BOX)) / 255


def star_field(side: int, fluxes: Array, pitch: int = 40, seed: int = 1) -> tuple[Array, Array]:
    """Single bright pixels about `pitch` apart, and their places."""
    grid = np.mgrid[pitch : side - pitch + 1 : pitch, pitch : side - pitch + 1 : pitch].reshape(2, -1).T[: len(fluxes)]
    places = grid + np.random.default_rng(seed).integers(-4, 5, grid.shape)
    sky = np.zeros((side, side))
    sky[tuple(places.T)] = fluxes
    return sky, places


def stars_through(side: int, places: Array, fluxes: Array, fwhm: float, beta: float = 2.5, stretch: float = 1) -> Array:
    """Stars of Moffat's profile at any (row, column), `stretch` times as long along the rows."""
    rows, columns, light = *np.indices((side, side)), np.zeros((side, side))
    alpha = fwhm / 2 / np.sqrt(2 ** (1 / beta) - 1)
    for (row, column), flux in zip(places, fluxes):
        near = np.s_[max(int(row - 12 * fwhm), 0) : int(row + 12 * fwhm), max(int(column - 12 * fwhm), 0) : int(column + 12 * fwhm)]
        squared = ((rows[near] - row) ** 2 + ((columns[near] - column) / stretch) ** 2) / alpha**2
        light[near] += flux * (beta - 1) / (np.pi * alpha**2 * stretch) * (1 + squared) ** -beta
    return light


def stamp(shape: tuple[int, ...], text: str = "2024-06-17 09:41", zoom: int = 1) -> Array:
    """Where a date stamp covers a picture of this shape."""
    canvas = Image.new("1", (6 * len(text) + 2, 12))
    ImageDraw.Draw(canvas).text((1, 0), text, 1)
    letters, covered = np.kron(np.asarray(canvas), np.ones((zoom, zoom), bool)), np.zeros(shape[:2], bool)
    covered[-letters.shape[0] - 10 : -10, -letters.shape[1] - 10 : -10] = letters
    return covered


def page(width: int, height: int, seed: int = 1) -> Array:
    """Lines of made-up words, in grey."""
    random, fonts = np.random.default_rng(seed), sorted(glob.glob("/usr/share/fonts/truetype/dejavu/*.ttf"))
    sheet, ink, top = Image.new("L", (width, height), int(random.choice([255, 235, 200]))), int(random.integers(70)), 10
    usual = int(random.integers(12, 30))
    while top < height:
        size = usual if random.random() < 0.85 else 2 * usual
        words = ("".join(random.choice(list("eeettaaooiinnsshrdlucmfwypgbTAB1"), random.integers(2, 9))) for _ in range(30))
        ImageDraw.Draw(sheet).text((20, top), " ".join(words), ink, ImageFont.truetype(random.choice(fonts), size))
        top += int(size * random.choice([1.3, 1.3, 1.3, 2.5]))
    return np.asarray(sheet) / 255


def shake_path(size: float, seed: int = 1, steadiness: tuple[float, float] = (30, 140)) -> Array:
    """Rows and columns that a shaking hand passes through at even times, within `size` pixels."""
    random = np.random.default_rng(seed)
    speed = gaussian_filter1d(random.normal(size=(800, 2)), random.uniform(*steadiness), axis=0)
    path = np.cumsum(speed / speed.std() + random.normal(size=2) * random.uniform(0, 1), axis=0)
    path -= (path.max(axis=0) + path.min(axis=0)) / 2
    return path * size / 2 / abs(path).max()


def trace(path: Array, side: int, softness: float = 0.4) -> Array:
    """The kernel that a path leaves."""
    kernel, places = np.zeros((side, side)), np.clip(path + side // 2, 0, side - 1.001)
    for corner in np.ndindex(2, 2):
        np.add.at(kernel, tuple((places.astype(int) + corner).T), abs(1 - np.array(corner) - places % 1).prod(axis=1))
    kernel = gaussian_filter(kernel, softness)
    return kernel / kernel.sum()
