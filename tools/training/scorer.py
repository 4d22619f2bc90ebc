"""usage: scorer.py CANDIDATES PICTURES WORK SHOTS OUTPUT

Fits the scorer's network to what each candidate of the search would really gain, and writes its weights as C.
Finished shots are kept in WORK, so a run can be resumed.
"""
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from camera import Array, shake_path, through_lens, trace
from corrector_examples import FAULTS, wrong_kernel
from estimator_shots import shoot
from PIL import Image
from prior_shots import find_pictures
from scipy import fft
from scipy.ndimage import gaussian_filter
from scipy.optimize import minimize
from simulator import save, scene, to_bytes

ROOT = Path(__file__).resolve().parents[2]
PROBE_FEATURES = ROOT / "tests/data/scorer-features.txt"
SIDE, LEAST_NOISE, KERNEL_ERROR, HIDDEN_UNITS = 192, 0.004, 0.003, 24
LEAST_GAIN, MOST_GAIN, WEIGHT_DECAY, RANKING_WEIGHT = -3, 11, 0.3, 1.0


def scene_power(sharp: Array) -> Array:
    window = np.outer(np.hanning(SIDE), np.hanning(SIDE))
    tiles = np.lib.stride_tricks.sliding_window_view(sharp, (SIDE, SIDE))[::64, ::64].reshape(-1, SIDE, SIDE)
    return np.mean([abs(fft.fft2((tile - tile.mean()) * window)) ** 2 for tile in tiles], axis=0) / (window**2).sum()


def squared_error(inverse: Array, transfer: Array, power: Array, noise: float) -> float:
    """Of a linear restoration, at its best shift to a quarter pixel."""
    response = inverse * transfer
    peak = np.unravel_index(fft.ifft2(power * response).real.argmax(), power.shape)
    down, across = (np.exp(2j * np.pi * np.outer(place + np.arange(-3, 4) / 4, fft.fftfreq(SIDE))) for place in peak)
    match = (down @ (power * response) @ across.T).real.max() / SIDE**2
    return float(np.mean(power * (1 + abs(response) ** 2) + noise**2 * abs(inverse) ** 2) - 2 * match)


def wiener_filter(kernel: Array, power: Array, noise: float) -> Array:
    guess = fft.fft2(kernel, power.shape)
    return guess.conj() * power / ((abs(guess) ** 2 + KERNEL_ERROR * (1 - abs(guess) ** 2)) * power + 2 * noise**2)


def gains(kernels: list[Array], blurs: Array, power: Array, noise: float) -> list[float]:
    """In dB over the denoised shot, of Wiener's filter for each kernel, in the middle and at two sides of the frame."""
    transfers = fft.fft2(blurs[[1, 0, 1], [1, 1, 2]], power.shape)
    shot, *restored = (np.dot([2, 1, 1], [squared_error(inverse, transfer, power, noise) for transfer in transfers])
                       for inverse in (wiener_filter(kernel, power, noise) for kernel in [np.ones((1, 1)), *kernels]))
    return [10 * np.log10(shot / error) for error in restored]


def examples(program: str, pictures: list[Path], work: Path, seed: int) -> Array:
    """A row for each candidate of one shot: its features, then its gain."""
    done = work / f"{seed}.npy"
    if not done.exists():
        random = np.random.default_rng(seed)
        height = int(random.integers(200, 440))
        size = 4 + (height / 6 - 4) * random.random() ** 1.3
        made = shoot(scene(pictures, int(height * random.uniform(1, 1.4)), height, random), size, random)
        shot, blurs, sharp, noise = save(made, work / str(seed)), made.kernels, made.sharp.mean(2), made.noise
        given = [work / f"{seed}.{index}.csv" for index in range(4)]
        for path, kernel in zip(given, [wrong_kernel(made, size, random, FAULTS)[0] for _ in given[1:]] + [gaussian_filter(blurs[1, 1], 0.3)]):
            np.savetxt(path, kernel + 1e-12, delimiter=",")
        lines = subprocess.run([program, shot, *given], check=True, capture_output=True, text=True,
                               env={**os.environ, "OMP_NUM_THREADS": "1"}).stdout.splitlines()
        features, widths, weights = zip(*([np.array(part.split(), float) for part in line.split(";")] for line in lines))
        kernels = [own.reshape(-1, int(width[0])) for own, width in zip(weights, widths)]
        np.save(done, np.c_[features, gains(kernels, blurs, scene_power(sharp), max(noise, LEAST_NOISE))])
    return np.load(done)


def probe_features(program: str, work: Path) -> Array:
    """Those of one fixed shot and kernel. They are kept with the weights, so that a test can tell when the features change."""
    kernel = trace(shake_path(11, 1), 15)
    shot = through_lens(np.asarray(Image.open(ROOT / "images/camera.png"))[60:220, 160:320] / 255, kernel)[0]
    Image.fromarray(to_bytes(shot + np.random.default_rng(1).normal(0, 0.004, shot.shape))).save(work / "probe.png")
    np.savetxt(work / "probe.csv", kernel, delimiter=",")
    lines = subprocess.run([program, work / "probe.png", work / "probe.csv"], check=True, capture_output=True, text=True).stdout
    return np.array(lines.splitlines()[-1].split(";")[0].split(), float)


def predict(weights: Array, features: Array) -> Array:
    return np.tanh(features @ weights[:, :-2].T + weights[:, -2]) @ weights[:, -1]


def fit(shots: list[Array], units: int, seed: int) -> Array:
    """Least squares, in which the differences between one shot's candidates count again."""
    rows, owner = np.vstack(shots), np.repeat(np.arange(len(shots)), [len(shot) for shot in shots])
    mean, deviation = rows[:, :-1].mean(axis=0), rows[:, :-1].std(axis=0) + 1e-6
    inputs = np.c_[(rows[:, :-1] - mean) / deviation, np.ones(len(rows))]
    target = np.clip(rows[:, -1], LEAST_GAIN, MOST_GAIN)

    def loss(flat: Array) -> tuple[float, Array]:
        weights = flat.reshape(units, -1)
        hidden = np.tanh(inputs @ weights[:, :-1].T)
        error = hidden @ weights[:, -1] - target
        pull = (error + RANKING_WEIGHT * (error - (np.bincount(owner, error) / np.bincount(owner))[owner])) / len(rows)
        decay = WEIGHT_DECAY * weights * np.r_[np.ones(inputs.shape[1] - 1), 0, 0.02]
        slope = np.c_[((1 - hidden**2) * np.outer(pull, weights[:, -1])).T @ inputs, hidden.T @ pull]
        return pull @ error + (decay * weights).sum(), 2 * (slope + decay).ravel()

    start = np.random.default_rng(seed).normal(0, 0.1, units * (inputs.shape[1] + 1))
    weights = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": 400}).x.reshape(units, -1)
    weights[:, :-2] /= deviation
    weights[:, -2] -= weights[:, :-2] @ mean
    return weights


def committee(shots: list[Array], members: int = 4) -> Array:
    """The mean of a few small networks, as one."""
    weights = np.vstack([fit(shots, HIDDEN_UNITS // members, seed) for seed in range(members)])
    weights[:, -1] /= members
    return weights


def validate(shots: list[Array]) -> None:
    """Prints how it chooses on a quarter of the shots when it has learnt from the rest."""
    weights = committee([shot for index, shot in enumerate(shots) if index % 4])
    found = [(predict(weights, shot[:-1, :-1]), np.clip(shot[:-1, -1], LEAST_GAIN, MOST_GAIN)) for shot in shots[::4]]
    said, real, best = np.array([(guess.max(), truth[guess.argmax()], truth.max()) for guess, truth in found]).T
    print(f"{len(found)} shots held out: its choice gains {real.mean():.2f} dB, the best one {best.mean():.2f};",
          f"it errs by {np.std(said - real):.2f}; of {(said > 1).sum()} rated over 1 dB, {(real[said > 1] < -1).sum()} lose over 1")


def main(program: str, folder: str, work: str, count: str, output: str) -> None:
    pictures = find_pictures(Path(folder))
    Path(work).mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor() as pool:
        shots = list(pool.map(partial(examples, program, pictures, Path(work)), range(int(count))))
    validate(shots)
    np.savetxt(PROBE_FEATURES, [probe_features(program, Path(work))], "%.3f")
    rows = "".join("{" + ", ".join(f"{weight:.5g}" for weight in unit) + "},\n" for unit in committee(shots))
    Path(output).write_text('/* Written by tools/train-judge. */\n#include "blind/scorer.h"\n\n'
                            f"const float scorer_weights[HIDDEN_UNITS][FEATURES + 2] = {{\n{rows}}};\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
