"""Patches for the learned prior, and periodic shots of them."""
import io
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from camera import Array, demosaic, page, shake_path, strokes, to_light, to_srgb, trace
from PIL import Image, ImageDraw
from scipy import fft
from scipy.ndimage import gaussian_filter, map_coordinates

Random = np.random.Generator
SIDE, DRAWN_SIDE = 96, 256


@dataclass
class Shot:
    """The answer, and what the solver is told."""
    sharp: Array
    samples: Array
    transfer: Array
    sigma: float
    weight: Array = 1.0  # of each frequency
    typical: float = 2.0  # the light at which the noise is sigma
    toe: float = 2.0  # under it, the noise does not follow the light
    chroma: float = 1.0  # the noise of the colour differences over that of grey
    hidden_rows: int = 0  # the first rows lie beyond the frame


def any_colour(random: Random) -> Array:
    return tuple(random.integers(256, size=3))


def shapes(random: Random) -> Array:
    canvas = Image.new("RGB", (3 * DRAWN_SIDE,) * 2, any_colour(random))
    pen = ImageDraw.Draw(canvas)
    for size in np.sort(12 / random.uniform(0.04, 1, 250))[::-1]:
        corner, colour = random.uniform(-60, 3 * DRAWN_SIDE, 2), any_colour(random)
        if random.random() < 0.3:
            pen.polygon((corner + random.normal(0, size / 2, (3, 2))).ravel().tolist(), colour)
        else:
            (pen.ellipse if random.random() < 0.5 else pen.rectangle)(np.append(corner, corner + size * random.uniform(0.3, 1, 2)).tolist(), colour)
    return np.asarray(canvas.reduce(3)) / 255


def drawn_picture(kind: int, random: Random) -> Array:
    """Shapes, print, stars or filaments."""
    seed = int(random.integers(1 << 30))
    if kind == 0:
        return shapes(random)
    if kind == 1:
        return page(DRAWN_SIDE, DRAWN_SIDE, seed)
    if kind == 2:
        points = (random.random((DRAWN_SIDE, DRAWN_SIDE)) < 10 ** random.uniform(-3.5, -2)) * random.pareto(1.2, (DRAWN_SIDE, DRAWN_SIDE))
        return 0.1 + gaussian_filter(points, random.uniform(0.4, 1.2))
    filaments = sum(random.uniform(0.1, 0.5) * strokes(DRAWN_SIDE, 10, (0.7, 5), seed + k) for k in range(2))
    glow = gaussian_filter(filaments, random.uniform(3, 12)) * random.uniform(0, 1.5)
    return 0.05 + gaussian_filter(filaments, random.uniform(0, 1.5)) + glow


def find_pictures(folder: Path) -> list[Path]:
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in (".png", ".webp", ".jpg", ".tif"))
    if len(paths) < 2:
        sys.exit(f"{folder} holds fewer than two pictures")
    return paths


def split_pictures(folder: Path, held_out_every: int = 12) -> tuple[list[Path], list[Path]]:
    """Those to learn from, and those to hold out."""
    paths = find_pictures(folder)
    return [path for index, path in enumerate(paths) if index % held_out_every], paths[::held_out_every]


def load_pictures(paths: list[Path], drawn: int, random: Random) -> list[Array]:
    """As bytes. Each also comes at half size, where it is sharper."""
    photographs = [Image.open(path).convert("RGB") for path in paths]
    pictures = [np.asarray(photo.resize((photo.width // zoom, photo.height // zoom), Image.LANCZOS)) for photo in photographs for zoom in (1, 1, 2)]
    for index in range(drawn):
        picture = np.atleast_3d(np.round(255 * np.clip(drawn_picture(index % 4, random), 0, 1)).astype(np.uint8))
        pictures.append(np.broadcast_to(picture, (DRAWN_SIDE, DRAWN_SIDE, 3)))
    return [picture for picture in pictures if min(picture.shape[:2]) >= SIDE]


def patch(pictures: list[Array], side: int, random: Random) -> tuple[Array, bool]:
    """Channels first, and whether it is grey. Flat ones are drawn again, most of the time."""
    while True:
        picture = pictures[random.integers(len(pictures))]
        top, left = (random.integers(room - side + 1) for room in picture.shape[:2])
        cut = picture[top : top + side, left : left + side]
        if abs(np.diff(cut[::8, :, 1].astype(int))).mean() > 2 or random.random() < 0.25:
            break
    cut = np.rot90(cut[:: random.choice([-1, 1])], random.integers(4)).transpose(2, 0, 1).astype("f4") / 255
    if random.random() < 0.2:  # a camera's own pixels are softer than those of a reduced picture
        cut = gaussian_filter(cut, (0, *[random.uniform(0.4, 0.9)] * 2))
    grey = random.random() < 0.3
    return np.repeat(cut.mean(0, keepdims=True), 3, 0) if grey else cut, grey


def kernel(random: Random) -> Array:
    side, kind = 35, random.choice(["shake", "motion", "disk", "gaussian"], p=[0.4, 0.2, 0.2, 0.2])
    down, across = np.indices((side, side)) - side // 2
    if kind == "shake":
        return trace(shake_path(random.uniform(6, 30), int(random.integers(1 << 30))), side, random.uniform(0.2, 0.7))
    if kind == "motion":
        heading = np.exp(1j * random.uniform(0, 7)) * random.uniform(5, 29)
        return trace(np.linspace(-0.5, 0.5, 200)[:, None] * [heading.real, heading.imag], side, 0)
    if kind == "disk":
        profile = np.clip(random.uniform(2, 9) - np.hypot(down, across), 0, 1)
    else:
        profile = np.exp(-0.5 * (down**2 + across**2) / random.uniform(0.8, 4) ** 2) * (np.maximum(abs(down), abs(across)) < random.choice([4, 5, 7, 20, 20]))
    return profile / profile.sum()


def transfer(weights: Array) -> Array:
    padded = np.pad(weights, (0, SIDE - len(weights))).astype("f4")
    return fft.rfft2(np.roll(padded, (-(len(weights) // 2),) * 2, (0, 1)))


def as_estimated(true: Array, random: Random) -> Array:
    """A kernel as a search might find it: bent, uneven, softer or thinner, and without its faint parts."""
    def field(smoothness: float) -> Array:
        values = gaussian_filter(random.normal(size=true.shape), smoothness, mode="wrap")
        return (values - (values * true).sum()) / values.std()

    fault = random.uniform(0.2, 1)
    bends = [fault * (0.7 * field(4) + random.normal(0, 0.25)) for _ in range(2)]
    found = map_coordinates(true, np.indices(true.shape) + bends, order=3).clip(0) ** random.uniform(1, 1 + 0.5 * fault)
    found = gaussian_filter(found * np.exp(0.3 * fault * field(1.5)), random.uniform(0, 0.7))
    found *= found > 0.1 * fault * random.random() * found.max()
    return found / found.sum()


def blur(sharp: Array, weights: Array) -> Array:
    return fft.irfft2(fft.rfft2(sharp) * transfer(weights))


def compress_as_jpeg(shot: Shot, random: Random) -> Array:
    """Returns the variance that src/likelihood/noise_model.c would add to each frequency."""
    file, pixels = io.BytesIO(), np.round(255 * np.clip(shot.samples, 0, 1)).astype(np.uint8).transpose(1, 2, 0)
    Image.fromarray(pixels).save(file, "JPEG", quality=int(random.integers(70, 98)), subsampling=int(random.choice([0, 2, 2])))
    with Image.open(file) as jpeg:
        shot.samples, steps = np.asarray(jpeg).transpose(2, 0, 1) / 255, np.reshape(getattr(jpeg, "quantization")[0], (8, 8)) / 255
    places = np.meshgrid(16 * abs(fft.fftfreq(SIDE)), 16 * fft.rfftfreq(SIDE), indexing="ij")
    return map_coordinates(steps, places, order=1, mode="nearest") ** 2 / 20


def count_photons(shot: Shot, grey: bool, random: Random) -> None:
    """Few photons. Their noise is not always seen to grow with the light, and is then read from the dark parts."""
    light, well = shot.samples[: 1 if grey else 3].clip(0), 10 ** random.uniform(1.5, 3.5)
    shot.samples = np.broadcast_to((random.poisson(well * light) + random.normal(0, 1.5, light.shape)) / well, shot.samples.shape)
    typical = float(light.mean()) + 0.02
    if random.random() < 0.65:
        shot.typical, shot.toe = typical, typical * random.uniform(0.1, 0.4)
    else:
        typical = float(np.quantile(light, 0.35)) + 0.02
    shot.sigma = (typical / well + (1.5 / well) ** 2) ** 0.5


def pass_through_camera(shot: Shot, noise: Array, grey: bool, random: Random) -> None:
    """Some of photon noise, demosaicing, JPEG and clipping."""
    blurred = shot.samples
    shot.samples = blurred + noise * (np.sqrt(blurred.clip(0) / (blurred.mean() + 0.01) + 0.1) if random.random() < 0.5 else 1)
    if not grey and random.random() < 0.5:
        shot.samples, shot.chroma = demosaic(shot.samples.transpose(1, 2, 0)).transpose(2, 0, 1), random.choice([1, 1.7, 1.7])
    shot.samples = shot.samples.clip(0, 1)
    added = compress_as_jpeg(shot, random) if random.random() < 0.55 else np.zeros(shot.transfer.shape)
    variance = (max(shot.sigma, (shot.samples - blurred).mean(0).std()) * random.uniform(0.7, 1.4)) ** 2 + added
    shot.sigma = float(variance[SIDE // 10, SIDE // 10]) ** 0.5
    shot.weight = shot.sigma**2 / variance


def hide_beyond_frame(shot: Shot, rows: int) -> None:
    """The patch's seam goes in the middle of the gap, and the first guess runs straight across."""
    shot.hidden_rows, shot.sharp, shot.samples = rows, np.roll(shot.sharp, rows // 2, 1), np.roll(shot.samples, rows // 2, 1)
    shot.samples[:, :rows] = np.linspace(shot.samples[:, -1], shot.samples[:, rows], rows + 2, axis=1)[:, 1:-1]


def shoot(sharp: Array, grey: bool, random: Random) -> Shot:
    true, is_estimated = kernel(random), random.random() < 0.04
    told = as_estimated(true, random) if is_estimated else true
    blurred = to_srgb(blur(to_light(sharp), true)) if is_estimated and random.random() < 0.3 else blur(sharp, true)
    sigma = 10 ** random.uniform(*((-0.2, 0.7) if is_estimated else (-0.55, 1.2))) / 255
    shot = Shot(sharp, blurred, transfer(told), sigma, np.ones((SIDE, SIDE // 2 + 1)))
    noise, kind = sigma * random.standard_normal((1 if grey else 3, SIDE, SIDE), "f4"), random.random()
    if kind < (0.55 if is_estimated else 0.2):
        pass_through_camera(shot, noise, grey, random)
    elif kind > 0.87 and not is_estimated:
        count_photons(shot, grey, random)
    else:
        shot.samples = blurred + noise
    shot.sigma = float(np.hypot(shot.sigma, random.uniform(0.3, 1) * (blurred - blur(sharp, told)).std()))
    if random.random() < 0.3:
        hide_beyond_frame(shot, min(int(np.ptp(np.flatnonzero(true.sum(1) > 0.002))) + 9, 36))
    return shot
