"""Trains the estimator of kernels on its own searches in simulated shots."""
from pathlib import Path

import network
import numpy as np
import torch
from descent import descend, option_parser, simulate_once
from estimator_episodes import FORMATS, Episode, Format
from estimator_network import about_origin, from_corrector, load, pack, power_of, roughness_of, run_round, transfer_of
from estimator_shots import make_example
from network import Tensor, Weights
from prior_shots import Random
from torch.fft import fftfreq, irfft2, rfft2, rfftfreq
from torch.nn import functional as F

EPISODES, BATCHES = 96, 2
UNSEEN_ERROR, ASTRAY = 0.005, 0.25  # in units of a gradient's variance; an error under the first counts for little


def phase_of(shifts: Tensor, side: int) -> Tensor:
    """What moves each picture of a batch by its rows and columns."""
    down, across = (torch.exp(-2j * torch.pi * shifts[:, axis, None] * frequencies) for axis, frequencies in enumerate((fftfreq(side), rfftfreq(side))))
    return down[:, :, None] * across[:, None]


def kernel_error(kernel: Tensor, true: Tensor) -> tuple[Tensor, Tensor]:
    """The logarithm of the squared error that a kernel's own error leaves in Wiener's estimate of a usual scene, and the shift of the true
    transfer function at which that is least."""
    side = true.shape[1]
    found, roughness, power = transfer_of(kernel, side), roughness_of(side), power_of(true) + 0.002
    weight = power / ((roughness + 0.003) * (power + 0.01 * roughness) ** 2)
    halves = torch.where(rfftfreq(side) % 0.5 == 0, 1, 2) / side**2
    with torch.no_grad():
        match = weight * found * true.conj()
        peak = irfft2(match).flatten(1).argmax(1)
        shifts = (torch.stack([peak // side, peak % side], 1) + side // 2) % side - side // 2
        near = torch.arange(-10, 11) / 16
        down, across = (torch.exp(2j * torch.pi * near[:, None] * frequencies) for frequencies in (fftfreq(side), rfftfreq(side)))
        peak = (down @ (halves * match * phase_of(-shifts, side)) @ across.T).real.flatten(1).argmax(1)
        shifts = shifts + near[torch.stack([peak // len(near), peak % len(near)], 1)]
    return ((halves * weight * power_of(found - true * phase_of(shifts, side))).sum((1, 2)) + UNSEEN_ERROR).log(), shifts


def latent_error(latent: Tensor, sharp: Tensor, width: int) -> Tensor:
    """Mostly of the slopes, and as a logarithm by block, so that no lamp rules."""
    miss = (latent - sharp)[:, None, 3 : width - 4, 3 : width - 4]
    here = miss[..., :-1, :-1]
    blocks = F.avg_pool2d((miss[..., 1:, :-1] - here).square() + (miss[..., :-1, 1:] - here).square() + 0.5 * here.square(), 8)
    return (blocks + blocks.detach().mean((2, 3), keepdim=True) + 1e-4).log().mean((1, 2, 3))


def stray_light(kernel: Tensor, true: Tensor) -> Tensor:
    """The share that lies off the true path. Faint specks cost little squared error, but leave ghosts."""
    path = about_origin(irfft2(true * (-roughness_of(true.shape[1]) / 2).exp()), kernel.shape[-1])
    return (kernel * (1 - 100 * path / path.amax((1, 2), keepdim=True)).clamp(0, 1)).sum((1, 2))


def play(weights: Weights, batch: list[Episode], help_odds: float) -> Tensor:
    """Advances each by a round. Returns, for each, the errors of the kernel and of the latent picture, and the stray light."""
    shot, clipped, latent, kernel, move, sharp, true = (torch.stack([getattr(episode, name) for episode in batch])
                                                        for name in ("shot", "clipped", "latent", "kernel", "move", "sharp", "transfer"))
    sharp = irfft2(rfft2(sharp) * phase_of(-kernel_error(kernel, true)[1], sharp.shape[-1]))
    kernel, latent = run_round(weights, shot, clipped, latent, kernel, move)
    errors, shifts = kernel_error(kernel, true)
    for episode, own_kernel, own_latent, error in zip(batch, kernel.detach(), latent.detach(), errors.detach().exp()):
        episode.advance(own_kernel, own_latent, error > ASTRAY and episode.random.random() < help_odds)
    return torch.stack([errors, latent_error(latent, sharp, shot.shape[-1]), stray_light(kernel, true * phase_of(shifts, true.shape[1]))], 1)


def next_batch(episodes: list[Episode], examples: list[Path], random: Random) -> list[Episode]:
    """Those of one format. New episodes take the place of those that are over."""
    while True:
        episodes[:] = [episode for episode in episodes if episode.format]
        ready = {each: [episode for episode in episodes if episode.format == each] for each in FORMATS}
        odds = np.array([len(ready[each]) // each.batch for each in FORMATS])
        if len(episodes) >= EPISODES and odds.any():
            chosen: Format = FORMATS[random.choice(len(FORMATS), p=odds / odds.sum())]
            return [ready[chosen][index] for index in random.permutation(len(ready[chosen]))[: chosen.batch]]
        episodes.append(Episode(examples[random.integers(len(examples))], random))


def loss(weights: Weights, episodes: list[Episode], examples: list[Path], done: float, random: Random) -> Tensor:
    """The latent picture teaches most at first, and the kernel at last."""
    shares = torch.tensor([1, 1 + 5 * (1 - done) ** 2, 3])
    return sum((play(weights, next_batch(episodes, examples, random), 0.7 - 0.5 * done) @ shares).mean() for _ in range(BATCHES))


def final_errors(weights: Weights, examples: list[Path]) -> Tensor:
    """Those of the last round of a search in each, with no help."""
    episodes = [Episode(path, np.random.default_rng(seed)) for seed, path in enumerate(examples)]
    errors: dict[Episode, Tensor] = {}
    with torch.no_grad():
        for each in FORMATS * 30:
            if batch := [episode for episode in episodes if episode.format == each]:
                errors.update(zip(batch, play(weights, batch, 0)))
    return torch.stack(list(errors.values()))


def main() -> None:
    parser = option_parser("tools/train estimator", __doc__, 37000, 0.005)
    parser.add_argument("--shots", type=int, default=3000)
    options = parser.parse_args()
    seen, held_out = simulate_once(make_example, options)

    def report(weights: Weights, step: int) -> None:
        error = final_errors(network.for_training(weights), held_out)[:, 0].mean()
        print(f"step {step}: the kernels of held-out pictures leave an error of {10 * error / np.log(10):.2f} dB", flush=True)

    torch.manual_seed(options.seed)
    start = load(options.start) if options.start else from_corrector(Path(__file__).parents[2] / "src/correct/corrector.weights")
    episodes: list[Episode] = []
    options.output.write_bytes(pack(descend(start, lambda weights, done, random: loss(weights, episodes, seen, done, random),
                                            report, options.output.with_suffix(".checkpoint"), options.steps, options.rate, options.seed)))


if __name__ == "__main__":
    main()
