"""Trains the learned prior: first as a denoiser, then through the solver's iterations."""
import argparse
import sys
from pathlib import Path

import network
import numpy as np
import torch
from camera import Array
from network import Tensor, Weights
from prior_shots import SIDE, Random, load_pictures, patch, shoot
from unrolled import restore, tensors

DENOISING_SHARE, LEARNING_RATE, HELD_OUT_EVERY, STEPS_PER_CHECKPOINT = 0.55, 0.008, 40, 1000


def decibels(errors: Tensor, floor: float = 5e-5) -> Tensor:
    """The negative of the patches' mean PSNR, but for a floor: a picture's error is mostly in its hard patches."""
    return (10 * torch.log10(errors + floor)).mean()


def denoising_errors(weights: Weights, pictures: list[Array], count: int, random: Random) -> Tensor:
    sharp, grey, level = tensors(*zip(*(patch(pictures, 64, random) for _ in range(count))), 10 ** random.uniform(0.1, 1.8, count) / 255)
    noise = torch.from_numpy(random.standard_normal(sharp.shape, "f4"))
    noisy = sharp + level * torch.where(grey > 0, noise[:, :1], noise)
    return (network.denoise(weights, noisy, level, grey, 0 * sharp) - sharp).square().mean((1, 2, 3))


def restoring_errors(weights: Weights, pictures: list[Array], count: int, random: Random) -> Tensor:
    patches = [patch(pictures, SIDE, random) for _ in range(count)]
    shots = [shoot(*each, random) for each in patches]
    sharp, grey = tensors([shot.sharp for shot in shots], [is_grey for _, is_grey in patches])
    errors = (restore(weights, shots, grey, random) - sharp).square()
    return torch.stack([error[:, shot.hidden_rows :].mean() for error, shot in zip(errors, shots)])


def orthogonalised(matrix: Tensor) -> Tensor:
    """Nearly U V^T, by five quintic Newton-Schulz steps."""
    wide = matrix.T if len(matrix) > matrix.shape[1] else matrix
    x = wide / (wide.norm() + 1e-12)
    for _ in range(5):
        gram = x @ x.T
        x = 3.4445 * x + (2.0315 * gram @ gram - 4.775 * gram) @ x
    return x if wide is matrix else x.T


def muon_step(weights: Weights, momenta: Weights, rate: float) -> None:
    """Jordan et al. (2024): Nesterov's momentum, with each layer's step made orthogonal."""
    with torch.no_grad():
        scale = 1 / (sum(weight.grad.square().sum() for weight in weights.values()) ** 0.5 + 1e-12)
        for name, weight in weights.items():
            slope, weight.grad = scale * weight.grad, None
            ahead = slope + 0.93 * momenta[name].mul_(0.93).add_(slope)
            share = 0.3 if name in ("head", "tail") else 1
            weight.mul_(1 - 0.02 * rate).sub_(share * rate * orthogonalised(ahead.flatten(1)).view_as(weight))


def in_precision(weights: Weights, precision: Tensor) -> Weights:
    return {name: (weight if name == "head" else weight.to(precision)).contiguous(memory_format=torch.channels_last)
            for name, weight in weights.items()}


def validate(weights: Weights, pictures: list[Array], count: int, step: int) -> None:
    with torch.no_grad():
        denoised, restored = (-decibels(errors(weights, pictures, count, np.random.default_rng(0)), floor=2e-5)
                              for errors in (denoising_errors, restoring_errors))
    print(f"step {step}: denoises to {denoised:.2f} dB, restores to {restored:.2f} dB", flush=True)


def train(options: argparse.Namespace, paths: list[Path]) -> None:
    torch.manual_seed(options.seed)
    random, checkpoint = np.random.default_rng(options.seed), options.output.with_suffix(".checkpoint")
    held_out = load_pictures(paths[::HELD_OUT_EVERY], 0, random)
    pictures = load_pictures([path for k, path in enumerate(paths) if k % HELD_OUT_EVERY], max(len(paths) // 4, 4), random)
    weights = network.load(options.start) if options.start else network.new_weights()
    first, momenta = 0, {name: torch.zeros_like(weight) for name, weight in weights.items()}
    if checkpoint.exists():
        first, weights, momenta = torch.load(checkpoint)
    weights = {name: weight.requires_grad_() for name, weight in weights.items()}
    precision = torch.bfloat16 if "avx512_bf16" in Path("/proc/cpuinfo").read_text() else torch.float32
    checked = int(np.clip(options.steps // 100, 4, 96))
    validate(weights, held_out, checked, first)
    for step in range(first, options.steps):
        random, progress = np.random.default_rng([options.seed, step]), step / options.steps
        fast = in_precision(weights, precision)
        if progress < DENOISING_SHARE and not options.start:
            decibels(denoising_errors(fast, pictures, 16, random)).backward()
        else:  # the other solvers still need a plain denoiser
            (decibels(restoring_errors(fast, pictures, 3, random)) + 0.25 * decibels(denoising_errors(fast, pictures, 4, random))).backward()
        muon_step(weights, momenta, options.rate * min(1, (step + 1) / min(100, options.steps / 4)) * (1 - progress) ** 1.2)
        if (step + 1) % STEPS_PER_CHECKPOINT == 0 or step + 1 == options.steps:
            torch.save((step + 1, weights, momenta), checkpoint.with_suffix(".partial"))
            checkpoint.with_suffix(".partial").replace(checkpoint)
            network.export(weights, options.output)
            validate(weights, held_out, checked, step + 1)


def main() -> None:
    parser = argparse.ArgumentParser("tools/train", description=__doc__)
    parser.add_argument("pictures", type=Path, help="a folder of sharp pictures")
    parser.add_argument("output", type=Path, help="the weights; a checkpoint beside them lets a run resume")
    parser.add_argument("--steps", type=int, default=36000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rate", type=float, default=LEARNING_RATE)
    parser.add_argument("--start", type=Path, help="weights to go on from, through the iterations alone")
    options = parser.parse_args()
    paths = sorted(path for path in options.pictures.rglob("*") if path.suffix.lower() in (".png", ".webp", ".jpg", ".tif"))
    if len(paths) < 2:
        sys.exit(f"{options.pictures} holds fewer than two pictures")
    train(options, paths)


if __name__ == "__main__":
    main()
