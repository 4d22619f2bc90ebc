"""What the estimator learns from: simulated shots in grey, as the search sees them, each with its kernels."""
from pathlib import Path

import numpy as np
from camera import Array, to_light
from corrector_examples import FAULTS, wrong_kernel
from PIL import Image
from prior_shots import Random
from simulator import Shot, make_clean_shot, mistreated, photograph, resave, scene, to_bytes, with_soft_parts

BLURS = {"shake": 0.55, "scribble": 0.12, "none": 0.16, "disk": 0.06, "gaussian": 0.02, "motion": 0.06, "echo": 0.03}


def shoot(sharp: Array, size: float, random: Random) -> Shot:
    """Some scenes are partly out of focus before the camera moves, and most where it does not: a soft background is no blur."""
    blur = random.choice(list(BLURS), p=list(BLURS.values()))
    for _ in range(random.integers(4) if blur == "none" else random.random() < 0.15):
        sharp = with_soft_parts(sharp, random)
    return photograph(sharp, blur, size / (1.5 if blur in ("disk", "gaussian") else 1), random)


def simulate(pictures: list[Path], size: float, random: Random) -> Shot:
    side = np.clip(size * random.uniform(5.5, 9), 230, 520)
    width, height = int(side * random.uniform(1, 1.2)), int(side)
    if random.random() < 0.2:
        return make_clean_shot(pictures, width, height, size, random)
    return mistreated(shoot(scene(pictures, width, height, random), size, random), random)


def make_example(pictures: list[Path], path: Path, seed: list[int]) -> None:
    """The shot, the sharp picture and what is clipped, in one light; the kernels; and a guess that is about right."""
    if path.exists():
        return
    random = np.random.default_rng(seed)
    size = 4 * 21 ** (random.random() ** 0.8)
    shot = simulate(pictures, size, random)
    resave(shot, random, shot.quality)
    pair = np.stack([to_bytes(shot.samples) / 255, shot.sharp])
    pair = to_light(pair) if random.random() < (0.35 if shot.linear else 0.1) else pair
    clipped = (pair[0, :, :, pair.shape[3] // 2] >= 0.98) | (pair[0].mean(2) >= 0.93)
    with open(path.with_suffix(".partial"), "wb") as file:
        np.savez(file, planes=np.stack([*pair.mean(3), clipped]).astype("f2"), kernels=shot.kernels.astype("f4"),
                 guess=wrong_kernel(shot, size, random, FAULTS)[0].astype("f4"))
    path.with_suffix(".partial").replace(path)


def shrunk(planes: Array, factor: float) -> Array:
    """Under a tent, as image_shrink does it."""
    height, width = (int(side / factor) for side in planes.shape[1:])
    return np.stack([Image.fromarray(plane).resize((width, height), Image.BILINEAR, (0, 0, width * factor - 1e-3, height * factor - 1e-3))
                     for plane in planes]) if factor > 1 else planes
