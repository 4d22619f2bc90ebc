"""Muon's descent on a network's weights, with checkpoints."""
import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Callable

import network
import numpy as np
import torch
from network import Tensor, Weights
from prior_shots import Random, split_pictures

STEPS_PER_CHECKPOINT = 500


def option_parser(command: str, description: str | None, steps: int, rate: float) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(command, description=description)
    parser.add_argument("pictures", type=Path, help="a folder of sharp pictures")
    parser.add_argument("output", type=Path, help="the weights; what is kept beside them lets a run resume")
    parser.add_argument("--steps", type=int, default=steps)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rate", type=float, default=rate)
    parser.add_argument("--start", type=Path, help="weights to go on from")
    return parser


def simulate_once(make_example: Callable[[list[Path], Path, list[int]], None], options: argparse.Namespace) -> list[list[Path]]:
    """The files of the examples to learn from, and of those from held-out pictures. They are kept beside the weights."""
    work = options.output.with_suffix(".shots")
    examples = [[work / f"{kind}-{index}.npz" for index in range(max(options.shots // fewer, 2))] for kind, fewer in (("seen", 1), ("held", 25))]
    work.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor() as pool:
        for job in [pool.submit(make_example, pictures, path, [options.seed, number, index])
                    for number, pictures in enumerate(split_pictures(options.pictures)) for index, path in enumerate(examples[number])]:
            job.result()
    return examples


def orthogonalised(matrix: Tensor) -> Tensor:
    """Nearly U V^T, by five quintic Newton-Schulz steps."""
    wide = matrix.T if len(matrix) > matrix.shape[1] else matrix
    x = (wide / (wide.norm() + 1e-12)).to(network.QUICK_PRECISION)
    for _ in range(5):
        gram = x @ x.T
        x = 3.4445 * x + (2.0315 * gram @ gram - 4.775 * gram) @ x
    return (x if wide is matrix else x.T).float()


def muon_step(weights: Weights, momenta: Weights, rate: float) -> None:
    """Jordan et al. (2024): Nesterov's momentum, with each layer's step made orthogonal."""
    with torch.no_grad():
        scale = 1 / (sum(weight.grad.square().sum() for weight in weights.values()) ** 0.5 + 1e-12)
        for name, weight in weights.items():
            slope, weight.grad = scale * weight.grad, None
            ahead = slope + 0.93 * momenta[name].mul_(0.93).add_(slope)
            share = 0.3 if name.endswith(("head", "tail")) else 1
            weight.mul_(1 - 0.02 * rate).sub_(share * rate * orthogonalised(ahead.flatten(1)).view_as(weight))


def descend(weights: Weights, loss: Callable[[Weights, float, Random], Tensor], report: Callable[[Weights, int], None],
            checkpoint: Path, steps: int, rate: float, seed: int) -> Weights:
    """Goes on from the checkpoint, if there is one. `loss` is told the share of the steps that is done."""
    first, momenta = 0, {name: torch.zeros_like(weight) for name, weight in weights.items()}
    if checkpoint.exists():
        first, weights, momenta = torch.load(checkpoint)
    weights = {name: weight.requires_grad_() for name, weight in weights.items()}
    report(weights, first)
    for step in range(first, steps):
        loss(network.for_training(weights), step / steps, np.random.default_rng([seed, step])).backward()
        muon_step(weights, momenta, rate * min(1, (step + 1) / min(100, steps / 4)) * (1 - step / steps) ** 1.2)
        if (step + 1) % STEPS_PER_CHECKPOINT == 0 or step + 1 == steps:
            torch.save((step + 1, weights, momenta), checkpoint.with_suffix(".partial"))
            checkpoint.with_suffix(".partial").replace(checkpoint)
            report(weights, step + 1)
    return weights
