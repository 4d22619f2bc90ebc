"""Patches for the learned prior, and periodic shots of them."""
import io
from pathlib import Path

import numpy as np
from camera import Array, demosaic, page, shake_path, strokes, trace
from PIL import Image, ImageDraw
from scipy import fft
from scipy.ndimage import gaussian_filter

Random = np.random.Generator
SIDE, DRAWN_SIDE = 96, 256
EVEN_NOISE = (2.0, 2.0)  # a toe above white, so that the transform only adds an offset


def shapes(random: Random) -> Array:
    canvas = Image.new("RGB", (3 * DRAWN_SIDE,) * 2, tuple(random.integers(256, size=3)))
    pen = ImageDraw.Draw(canvas)
    for size in np.sort(12 / random.uniform(0.04, 1, 250))[::-1]:
        corner, colour = random.uniform(-60, 3 * DRAWN_SIDE, 2), tuple(random.integers(256, size=3))
        if random.random() < 0.3:
            pen.polygon(list(map(tuple, corner + random.normal(0, size / 2, (3, 2)))), colour)
        else:
            (pen.ellipse if random.random() < 0.5 else pen.rectangle)([*corner, *(corner + size * random.uniform(0.3, 1, 2))], colour)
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


def through_jpeg(shot: Array, random: Random) -> Array:
    file = io.BytesIO()
    Image.fromarray(np.round(255 * np.clip(shot, 0, 1)).astype(np.uint8).transpose(1, 2, 0)).save(file, "JPEG", quality=int(random.integers(70, 98)))
    return np.asarray(Image.open(file)).transpose(2, 0, 1) / 255


def count_shot(blurred: Array, grey: bool, random: Random) -> tuple[Array, float, float, float]:
    """A shot of few photons, its noise at the typical light, that light, and the toe under which read noise rules."""
    typical, well = float(blurred.mean()) + 0.02, 10 ** random.uniform(1.7, 3.5)
    counts = random.poisson(well * np.maximum(blurred[: 1 if grey else 3], 0)) + random.normal(0, 1.5, (1 if grey else 3, SIDE, SIDE))
    return np.broadcast_to(counts / well, blurred.shape), (typical / well) ** 0.5, typical, typical * random.uniform(0.1, 0.4)


def shoot(sharp: Array, grey: bool, random: Random) -> tuple[Array, Array, float, float, float]:
    """A shot, the transfer function that the solver is told, and the noise, typical light and toe that it would find."""
    true = kernel(random)
    told, sigma, is_flawed = transfer(true), 10 ** random.uniform(-0.4, 1.2) / 255, random.random() < 0.35
    blurred = fft.irfft2(fft.rfft2(sharp) * told)
    if random.random() < 0.15:
        shot, sigma, typical, toe = count_shot(blurred, grey, random)
        return shot, told, sigma, typical, toe
    noise = sigma * random.standard_normal((1 if grey else 3, SIDE, SIDE), "f4")
    if not is_flawed:
        return blurred + noise, told, sigma, *EVEN_NOISE
    shot = blurred + noise * (np.sqrt(np.maximum(blurred, 0) / (blurred.mean() + 0.01) + 0.1) if random.random() < 0.5 else 1)
    if not grey and random.random() < 0.5:
        shot = demosaic(shot.transpose(1, 2, 0)).transpose(2, 0, 1)
    shot = through_jpeg(shot, random) if random.random() < 0.5 else np.clip(shot, 0, 1)
    if random.random() < 0.5:
        wrong = gaussian_filter(true, random.uniform(0, 0.5)) * np.exp(random.uniform(0, 3) * gaussian_filter(random.normal(size=true.shape), 1.5))
        told = transfer(wrong / wrong.sum())
    error = (shot - fft.irfft2(fft.rfft2(sharp) * told)).std()
    return shot, told, float(max(sigma, 1.2 * error) * random.uniform(0.9, 1.3)), *EVEN_NOISE
