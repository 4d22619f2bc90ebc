"""Shots with a known blur, or none, for the judge to learn from."""
from pathlib import Path

import numpy as np
from camera import Array, count_photons, demosaic, page, shake_path, through_lens, to_light, to_srgb, trace, with_lamps
from PIL import Image
from scipy.ndimage import gaussian_filter

Random = np.random.Generator


def scene(pictures: list[Path], random: Random) -> Array:
    width, height = random.integers(400, 720), random.integers(360, 560)
    if random.random() < 0.1:
        return np.dstack([page(width, height, int(random.integers(1 << 30)))] * 3)
    whole = Image.open(pictures[random.integers(len(pictures))]).convert("RGB")
    zoom = min(1, max(width / whole.width, height / whole.height) * random.uniform(1, 1.3))
    picture = np.asarray(whole.resize((round(zoom * whole.width), round(zoom * whole.height)), Image.LANCZOS)) / 255
    top, left = (random.integers(max(room - side, 0) + 1) for room, side in zip(picture.shape, (height, width)))
    return picture[top : top + height, left : left + width]


def kernels(side: int, random: Random) -> list[Array]:
    """The blur at the left of the frame, in the middle, and at the right."""
    kind = random.choice(["shake", "none", "disk", "gaussian", "motion", "echo"], p=[0.62, 0.16, 0.07, 0.06, 0.05, 0.04])
    size = 5 + (side / 7 - 5) * random.random() ** 1.2
    frame = int(1.3 * size) + 4 | 1
    radius = np.hypot(*np.indices((frame, frame)) - frame // 2)
    if kind == "none":
        return [np.ones((1, 1))] * 3
    if kind in ("disk", "gaussian"):
        profile = np.clip(1 + size / 7 - radius, 0, 1) if kind == "disk" else np.exp(-0.5 * (radius / (0.7 + size / 22)) ** 2)
        return [profile / profile.sum()] * 3
    path, times = shake_path(size, int(random.integers(1 << 30))), np.linspace(-0.5, 0.5, 800)[:, None]
    if kind != "shake":
        heading = np.exp(1j * random.uniform(0, 7)) * size
        along = times if kind == "motion" else (times > random.uniform(-0.25, 0.25)) / 2 - 0.25
        path = along * [heading.real, heading.imag]
    turn = times * [size * random.choice([0, 0.2]) * random.random(), 0]
    softness = random.uniform(0.2, 0.7)
    return [trace(path + sign * turn, frame, softness) for sign in (-1, 0, 1)]


def blur_unevenly(light: Array, blurs: list[Array]) -> Array:
    left, right = through_lens(light, blurs[0])[0], through_lens(light, blurs[2])[0]
    return left + (right - left) * np.linspace(0, 1, left.shape[1])[:, None]


def develop(light: Array, random: Random) -> Array:
    """Through a sensor, a tone curve, and a camera's smoothing and sharpening."""
    sensor = np.minimum(count_photons(light, 10 ** random.uniform(3, 4.3), seed=int(random.integers(1 << 30))), 1)
    picture = to_srgb(np.clip(demosaic(sensor), 0, 1))
    picture += random.uniform(0, 0.5) * picture * (1 - picture) * (2 * picture - 1)
    picture = gaussian_filter(picture, [random.uniform(0, 0.6)] * 2 + [0])
    return picture + random.choice([0, 0.8]) * random.random() * (picture - gaussian_filter(picture, (1, 1, 0)))


def make_shot(pictures: list[Path], seed: int, folder: Path) -> tuple[Path, Array, Array]:
    """The shot's file, its kernel, and the sharp picture in grey."""
    random = np.random.default_rng(seed)
    sharp = scene(pictures, random)
    blurs, path = kernels(min(sharp.shape[:2]), random), folder / f"{seed}.png"
    if random.random() < 0.35:
        shot = blur_unevenly(sharp, blurs)
        shot += random.normal(0, random.choice([0, 0.004, 0.01]), shot.shape)
    else:
        light = to_light(sharp) * random.choice([0.4, 1, 1, 1.6])
        if random.random() < 0.2:
            light = with_lamps(0.4 * light, int(random.integers(2, 25)), random.uniform(3, 30), seed, (0.8, 4))
        shot, sharp = develop(blur_unevenly(light, blurs), random), to_srgb(np.minimum(light, 1))
        path = path.with_suffix(".jpg") if random.random() < 0.8 else path
    Image.fromarray(np.round(255 * np.clip(shot, 0, 1)).astype(np.uint8)).save(path, quality=int(random.integers(78, 98)))
    return path, blurs[1], sharp.mean(axis=2)
