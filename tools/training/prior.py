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

# The schedule of src/restore/recipe.c.
PASSES, COUPLING, FIRST_LEVEL, LEAST_EPSILON = 8, 0.24, 36 / 255, 5e-4
DENOISING_SHARE, LEARNING_RATE, HELD_OUT_EVERY, STEPS_PER_CHECKPOINT = 0.55, 0.008, 40, 1000


def tensors(*columns: Array) -> list[Tensor]:
    """Numbers get the shape of a picture's, to broadcast."""
    arrays = [np.array(column, "c8" if np.iscomplexobj(column) else "f4") for column in columns]
    return [torch.from_numpy(array.reshape(-1, 1, 1, 1) if array.ndim == 1 else array) for array in arrays]


def log_error(result: Tensor, sharp: Tensor) -> Tensor:
    """The negative of the mean PSNR, but for a floor, so that easy patches do not rule."""
    return (10 * torch.log10((result - sharp).square().mean((1, 2, 3)) + 2e-5)).mean()


def denoising_loss(weights: Weights, pictures: list[Array], count: int, random: Random) -> Tensor:
    sharp, grey, level = tensors(*zip(*(patch(pictures, 64, random) for _ in range(count))), 10 ** random.uniform(0.1, 1.8, count) / 255)
    noise = torch.from_numpy(random.standard_normal(sharp.shape, "f4"))
    return log_error(network.denoise(weights, sharp + level * torch.where(grey > 0, noise[:, :1], noise), level, grey), sharp)


def compress(x: Tensor, typical: Tensor, toe: Tensor) -> Tensor:
    """The transform of src/likelihood/stabiliser.c. It is linear under the toe."""
    above = torch.maximum(x, toe)
    return 2 * (typical * above).sqrt() + (typical / toe).sqrt() * (x - above)


def expand(x: Tensor, typical: Tensor, toe: Tensor) -> Tensor:
    above = torch.maximum(x, 2 * (typical * toe).sqrt())
    return above**2 / (4 * typical) + (toe / typical).sqrt() * (x - above)


def restoring_loss(weights: Weights, pictures: list[Array], count: int, random: Random) -> Tensor:
    patches = [patch(pictures, SIDE, random) for _ in range(count)]
    sharp, grey, x, transfer, sigma, typical, toe = tensors(*zip(*patches), *zip(*(shoot(*each, random) for each in patches)))
    adjoint, power = transfer[:, None].conj() * torch.fft.rfft2(x), transfer[:, None].abs() ** 2
    last = torch.maximum(1.2 * sigma, (10 * sigma).clamp(max=2 / 255))
    first = (2 * last).clamp(min=FIRST_LEVEL)
    for n in range(PASSES):
        level = first * (last / first) ** ((n / (PASSES - 1)) ** 1.15)
        epsilon = (COUPLING * (sigma / level) ** 2).clamp(min=LEAST_EPSILON)
        x = torch.fft.irfft2((adjoint + epsilon * torch.fft.rfft2(x)) / (power + epsilon))
        shift = tuple(map(int, random.integers(SIDE, size=2)))
        flips = [axis for axis, is_flipped in ((2, n & 2), (3, n & 1)) if is_flipped]
        x = network.denoise(weights, compress(x, typical, toe).roll(shift, (2, 3)).flip(flips), level, grey)
        x = expand(x.flip(flips).roll((-shift[0], -shift[1]), (2, 3)), typical, toe)
    return log_error(x, sharp)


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
        denoised, restored = (-loss(weights, pictures, count, np.random.default_rng(0)) for loss in (denoising_loss, restoring_loss))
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
    checked = int(np.clip(options.steps // 100, 4, 48))
    validate(weights, held_out, checked, first)
    for step in range(first, options.steps):
        random, progress = np.random.default_rng([options.seed, step]), step / options.steps
        fast = in_precision(weights, precision)
        if progress < DENOISING_SHARE and not options.start:
            denoising_loss(fast, pictures, 16, random).backward()
        else:  # the other solvers still need a plain denoiser
            (restoring_loss(fast, pictures, 3, random) + 0.25 * denoising_loss(fast, pictures, 4, random)).backward()
        muon_step(weights, momenta, options.rate * min(1, (step + 1) / min(100, options.steps / 4)) * (1 - progress) ** 1.5)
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
