"""Shots with a known blur, or none, for the judge to learn from."""
from pathlib import Path

import numpy as np
from camera import Array, count_photons, demosaic, page, shake_path, through_varying_lens, to_light, to_srgb, trace, with_lamps
from PIL import Image
from scipy.ndimage import gaussian_filter

Random = np.random.Generator


def scene(pictures: list[Path], random: Random) -> Array:
    """A page, or a photograph. A close-up is softer, and has fewer edges."""
    width, height = random.integers(440, 720), random.integers(380, 560)
    if random.random() < 0.1:
        sheet = page(width, height, int(random.integers(1 << 30)))
        return np.dstack([0.7 + random.uniform(0.4, 1) * (sheet - 0.7)] * 3)
    whole = Image.open(pictures[random.integers(len(pictures))]).convert("RGB")
    zoom = max(width / whole.width, height / whole.height) * random.uniform(1, 1.3)
    zoom = zoom if random.random() < 0.25 else min(zoom, 1)
    picture = np.asarray(whole.resize((round(zoom * whole.width), round(zoom * whole.height)), Image.LANCZOS)) / 255
    top, left = (random.integers(max(room - side, 0) + 1) for room, side in zip(picture.shape, (height, width)))
    return picture[top : top + height, left : left + width]


def kernels(side: int, random: Random) -> Array:
    """The blur at 3 x 3 places of the frame."""
    kind = random.choice(["shake", "none", "disk", "gaussian", "motion", "echo"], p=[0.66, 0.14, 0.06, 0.05, 0.05, 0.04])
    size = 5 + (side / 7 - 5) * random.random() ** 1.3
    frame = int(1.3 * size) + 8 | 1
    radius = np.hypot(*np.indices((frame, frame)) - frame // 2)
    if kind == "none":
        return np.ones((3, 3, 1, 1))
    if kind in ("disk", "gaussian"):
        profile = np.clip(1 + size / 7 - radius, 0, 1) if kind == "disk" else np.exp(-0.5 * (radius / (0.7 + size / 22)) ** 2)
        return np.tile(profile / profile.sum(), (3, 3, 1, 1))
    path, times = shake_path(size, int(random.integers(1 << 30))), np.linspace(-0.5, 0.5, 800)[:, None]
    if kind != "shake":
        heading = np.exp(1j * random.uniform(0, 7)) * size
        along = times if kind == "motion" else (times > random.uniform(-0.25, 0.25)) / 2 - 0.25
        path = along * [heading.real, heading.imag]
    elif random.random() < 0.3:  # the hand rests at first
        path = path[(799 * (times[:, 0] + 0.5) ** random.uniform(1.5, 3)).astype(int)]
    roll = shake_path(size * random.choice([0, 0.25]) * random.random(), int(random.integers(1 << 30)))[:, :1]
    softness = random.uniform(0.2, random.choice([0.7, 1.4]))
    return np.array([[trace(path + roll * [x, -y], frame, softness) for x in (-1, 0, 1)] for y in (-1, 0, 1)])


def develop(light: Array, random: Random) -> tuple[Array, float]:
    """Through a sensor, a tone curve, and a camera's smoothing and sharpening. Also returns the noise of the grey."""
    sensor = np.minimum(count_photons(light, 10 ** random.uniform(2.5, 4.3), seed=int(random.integers(1 << 30))), 1)
    picture = to_srgb(np.clip(demosaic(sensor), 0, 1))
    noise = float((picture - to_srgb(np.minimum(light, 1))).mean(axis=2).std())
    picture += random.uniform(0, 0.5) * picture * (1 - picture) * (2 * picture - 1)
    if random.random() < 0.3:
        detail = picture - gaussian_filter(picture, (1.2, 1.2, 0))
        picture -= np.clip(detail, -1.5 * noise, 1.5 * noise) * random.uniform(0.5, 1)
    picture = gaussian_filter(picture, [random.uniform(0, 0.6)] * 2 + [0])
    return picture + random.choice([0, 1.2]) * random.random() * (picture - gaussian_filter(picture, (1, 1, 0))), noise


def make_shot(pictures: list[Path], seed: int, folder: Path) -> tuple[Path, Array, Array, float]:
    """The shot's file, its kernels, the sharp picture in grey, and the noise."""
    random = np.random.default_rng(seed)
    sharp = scene(pictures, random)
    blurs, path = kernels(min(sharp.shape[:2]), random), folder / f"{seed}.png"
    if random.random() < 0.27:
        shot, noise = through_varying_lens(sharp, blurs)[0], random.choice([0, 0.004, 0.01])
        shot += random.normal(0, noise, shot.shape)
    else:
        light = to_light(sharp) * random.choice([0.12, 0.4, 1, 1, 1.6])
        if random.random() < 0.22:
            light = with_lamps(0.4 * light, int(random.integers(2, 50)), 10 ** random.uniform(0.5, 1.9), seed, (0.8, 4))
        (shot, noise), sharp = develop(through_varying_lens(light, blurs)[0], random), to_srgb(np.minimum(light, 1))
        path = path.with_suffix(".jpg") if random.random() < 0.85 else path
    Image.fromarray(np.round(255 * np.clip(shot, 0, 1)).astype(np.uint8)).save(path, quality=int(random.integers(72, 98)))
    return path, blurs, sharp.mean(axis=2), noise
