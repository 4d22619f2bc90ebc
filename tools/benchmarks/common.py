"""Shots made from images/, and measured runs."""
import io
import os
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Sequence

import numpy as np
import numpy.typing as npt
from PIL import Image
from scipy.signal import oaconvolve

Picture = npt.NDArray[np.float64]  # rows, columns, channels
HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
DEBLUR = str(ROOT / "build/benchmark/now/deblur")
SAMPLES = ["camera", "astronaut", "coffee", "chelsea", "text"]


def load(path: str | Path) -> Picture:
    picture: Picture = np.atleast_3d(np.asarray(Image.open(path)) / 255)
    return picture


def save(path: str, picture: Picture, quality: int = 90) -> str:
    levels = np.round(np.clip(picture, 0, 1) * 255).astype(np.uint8)
    Image.fromarray(np.squeeze(levels)).save(path, quality=quality, compress_level=3)
    return path


def sample(name: str) -> Picture:
    return load(ROOT / f"images/{name}.png")


def mosaic(width: int, height: int) -> Picture:
    """A large RGB picture, mirrored from two samples."""
    pair = np.hstack([sample("astronaut")[:400], sample("coffee")])
    return np.pad(pair, ((0, max(height - 400, 0)), (0, max(width - 1112, 0)), (0, 0)), "symmetric")[:height, :width]


def psnr(a: Picture, b: Picture) -> float:
    return float(-10 * np.log10(np.mean((a - b) ** 2)))


def kernel_of(flags: Sequence[str]) -> Picture:
    return np.loadtxt(io.BytesIO(subprocess.check_output([DEBLUR, "psf", *flags, "-"])), delimiter=",", ndmin=2)


def photograph(scene: Picture, flags: Sequence[str], noise: float, seed: int = 1, border: int = 16) -> tuple[Picture, Picture]:
    """A shot with light from outside its frame, and the sharp picture of that frame."""
    frame = np.s_[border:-border, border:-border]
    kernel = kernel_of(flags)
    shot = np.dstack([oaconvolve(plane, kernel, "same")[frame] for plane in np.moveaxis(scene, 2, 0)])
    return shot + np.random.default_rng(seed).normal(0, noise / 255, shot.shape), scene[frame]


@dataclass
class Cost:
    seconds: float
    megabytes: float


def measure(command: Sequence[str], repeats: int = 1) -> Cost:
    """The median time and the peak memory of a whole process."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        # A child's peak would include this process's own pages, so a small parent goes between.
        run = subprocess.run(["/usr/bin/time", "-f%M", *command], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        times.append(time.perf_counter() - start)
        if run.returncode:
            raise SystemExit(f"{' '.join(command)} failed:\n{run.stderr}")
    return Cost(statistics.median(times), int(run.stderr.split()[-1]) * 1024 / 1e6)


def restore(*arguments: str, repeats: int = 1) -> Cost:
    return measure([DEBLUR, "restore", *arguments], repeats)


def print_table(heading: str, titles: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n### {heading}\n\n| {' | '.join(titles)} |\n|{' --- |' * len(titles)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def cores() -> int:
    return len(os.sched_getaffinity(0))
