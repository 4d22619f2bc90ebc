"""What the blur map learns from: simulated shots in grey, each with the kind and the size of the blur in every cell."""
from pathlib import Path

import numpy as np
from camera import Array, to_light
from prior_shots import Random
from scipy.ndimage import gaussian_filter, map_coordinates
from simulator import Shot, blur_share, mistreated, photograph, resave, scene, smooth_field, to_bytes

CELL, SIDE = 4, 224
SHARP, ROUND, STREAKED = range(3)
LARGEST_UNSEEN = 0.5  # in pixels; a blur of this deviation is within a photograph's own softness
BLURS = {"none": 0.13, "subject": 0.19, "depth": 0.24, "disk": 0.05, "gaussian": 0.09, "shake": 0.2, "scribble": 0.04, "motion": 0.04, "echo": 0.02}


def shoot(pictures: list[Path], width: int, height: int, size: float, blur: str, random: Random) -> Shot:
    """A part that moves, or lies at another depth, is often another thing. So half of them come from a second scene."""
    sharp, share = scene(pictures, width, height, random), None
    if blur in ("subject", "depth", "none") and random.random() < 0.5:
        inside = smooth_field((height, width), min(width, height) / 2, random) > random.normal(0.2, 0.5)
        sharp = sharp + gaussian_filter(1.0 * inside, 0.6)[..., None] * (scene(pictures, width, height, random) - sharp)
        spread = np.minimum(2 * gaussian_filter(1.0 * inside, 1 + size / 8), 1)
        share = None if blur == "none" else spread if blur == "subject" else random.choice([0, 0, 0.3, 0.6]) * (1 - spread) + spread
    elif blur == "gaussian" and random.random() < 0.7:
        share = blur_share(sharp, "depth", random)
    return mistreated(photograph(sharp, blur, size, random, share), random)


def deviations(shot: Shot) -> Array:
    """Of the kernel along its longest axis, in each cell."""
    places = np.indices(shot.kernels.shape[2:]).reshape(2, -1)
    nodes = [[np.linalg.eigvalsh(np.cov(places, aweights=kernel.ravel().clip(0), ddof=0))[1] for kernel in row] for row in shot.kernels]
    middles = np.indices([side // CELL for side in shot.sharp.shape[:2]]) * CELL + CELL // 2
    whole = map_coordinates(np.sqrt(np.abs(nodes)), (2 * middles.T / shot.sharp.shape[:2]).T, order=1)
    return whole if shot.share is None else whole * shot.share[tuple(middles)].clip(max=1.4)


def make_example(pictures: list[Path], path: Path, seed: list[int]) -> None:
    if path.exists():
        return
    random = np.random.default_rng(seed)
    blur = random.choice(list(BLURS), p=list(BLURS.values()))
    size = 6 * 8 ** random.random() if blur == "subject" else 2.5 * 28 ** random.random() ** 0.7
    shot = shoot(pictures, SIDE, SIDE, size, blur, random)
    resave(shot, random, shot.quality)
    samples = to_light(shot.samples.clip(0, 1)) if random.random() < 0.06 else shot.samples
    sizes = deviations(shot)
    kinds = np.where(sizes <= LARGEST_UNSEEN, SHARP, ROUND if blur in ("depth", "disk", "gaussian") else STREAKED)
    with open(path.with_suffix(".partial"), "wb") as file:
        np.savez(file, grey=to_bytes(samples).mean(2).astype("f2"), sizes=sizes.astype("f2"), kinds=kinds.astype("u1"))
    path.with_suffix(".partial").replace(path)
