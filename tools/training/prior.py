"""Trains the learned prior: first as a denoiser, then through the solver's iterations."""
import argparse
from pathlib import Path

import network
import numpy as np
import torch
from camera import Array
from descent import descend, option_parser
from network import Tensor, Weights
from prior_network import MODEL, denoise, without_offset
from prior_shots import SIDE, Random, load_pictures, patch, shoot, split_pictures
from unrolled import restore, tensors

DENOISING_SHARE, LEARNING_RATE, HELD_OUT_EVERY = 0.55, 0.008, 40


def decibels(errors: Tensor, floor: float = 5e-5) -> Tensor:
    """The negative of the patches' mean PSNR, but for a floor: a picture's error is mostly in its hard patches."""
    return (10 * torch.log10(errors + floor)).mean()


def denoising_errors(weights: Weights, pictures: list[Array], count: int, random: Random) -> Tensor:
    sharp, grey, level = tensors(*zip(*(patch(pictures, 64, random) for _ in range(count))), 10 ** random.uniform(0.1, 1.8, count) / 255)
    noise = torch.from_numpy(random.standard_normal(sharp.shape, "f4"))
    noisy = sharp + level * torch.where(grey > 0, noise[:, :1], noise)
    return (denoise(weights, noisy, level, grey, 0 * sharp) - sharp).square().mean((1, 2, 3))


def restoring_errors(weights: Weights, pictures: list[Array], count: int, random: Random) -> Tensor:
    patches = [patch(pictures, SIDE, random) for _ in range(count)]
    shots = [shoot(*each, random) for each in patches]
    sharp, grey = tensors([shot.sharp for shot in shots], [is_grey for _, is_grey in patches])
    errors = (restore(weights, shots, grey, random) - sharp).square()
    return torch.stack([error[:, shot.hidden_rows :].mean() for error, shot in zip(errors, shots)])


def validate(weights: Weights, pictures: list[Array], count: int, step: int) -> None:
    with torch.no_grad():
        denoised, restored = (-decibels(errors(weights, pictures, count, np.random.default_rng(0)), floor=2e-5)
                              for errors in (denoising_errors, restoring_errors))
    print(f"step {step}: denoises to {denoised:.2f} dB, restores to {restored:.2f} dB", flush=True)


def train(options: argparse.Namespace, seen: list[Path], unseen: list[Path]) -> None:
    torch.manual_seed(options.seed)
    random = np.random.default_rng(options.seed)
    held_out = load_pictures(unseen, 0, random)
    pictures = load_pictures(seen, max(len(seen + unseen) // 4, 4), random)

    def loss(weights: Weights, progress: float, random: Random) -> Tensor:
        if progress < DENOISING_SHARE and not options.start:
            return decibels(denoising_errors(weights, pictures, 16, random))
        # The other solvers still need a plain denoiser.
        return decibels(restoring_errors(weights, pictures, 3, random)) + 0.25 * decibels(denoising_errors(weights, pictures, 4, random))

    def report(weights: Weights, step: int) -> None:
        if step:
            options.output.write_bytes(network.pack(MODEL, without_offset(weights)))
        validate(weights, held_out, int(np.clip(options.steps // 100, 4, 96)), step)

    start = network.load(options.start, MODEL) if options.start else network.new_weights(MODEL)
    descend(start, loss, report, options.output.with_suffix(".checkpoint"), options.steps, options.rate, options.seed)


def main() -> None:
    options = option_parser("tools/train", __doc__, 36000, LEARNING_RATE).parse_args()
    train(options, *split_pictures(options.pictures, HELD_OUT_EVERY))


if __name__ == "__main__":
    main()
