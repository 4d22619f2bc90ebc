"""Trains the corrector on the library's results for simulated shots, and then fits the forecast of their gains."""
import argparse
import functools
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import forecast
import network
import numpy as np
import torch
from camera import Array
from corrector_examples import UNSEEN_ERROR, VIEWS, Example, gain, make_examples, read_examples
from corrector_network import MODEL, LEAST_GAIN, MOST_GAIN, as_tensor, correct, from_prior
from descent import descend, option_parser
from network import Tensor, Weights
from prior_shots import Random, split_pictures
from torch.nn import functional as F

CROP, BATCH = 96, 8
GAIN_SCATTER = 2.6  # dB; about how well the first look at a picture tells its result's gain
LITTLE_EXPLAINED, MUCH_EXPLAINED, SMALL_CHANGE = 0.12, 0.45, 0.06  # shares of the shot's squared error, and of white
# The kinds of shot, and how many there are of each against the first. The network learns from "given", "clean", "rough" and "found",
# and the forecast from those that start with "fit", since the network knows its own too well.
SHARES = {"given": 1, "found": 1 / 24, "heldgiven": 1 / 16, "heldrough": 1 / 30, "helddeinterlaced": 1 / 200, "fitgiven": 1 / 3, "fitfound": 1 / 30,
          "rough": 1 / 3, "fitrough": 1 / 10, "clean": 1 / 2, "fitclean": 1 / 8, "heldclean": 1 / 50}
HELD_OUT = {"heldgiven": "under wrong kernels", "heldclean": "clean, and mostly under the right kernel",
            "heldrough": "under the coarse search's kernels", "helddeinterlaced": "deinterlaced, which it never saw"}


@functools.cache
def views_of(path: Path) -> Array:
    return np.load(path, "r")


def crop(example: Example, random: Random) -> Tensor:
    """Turned and mirrored at random, with the border that the network reads."""
    whole = views_of(example["file"])
    top, left = (np.clip(random.integers(-CROP // 8, max(side - CROP, 0) + CROP // 8), 0, max(side - CROP - 4, 0)) for side in whole.shape[:2])
    part = whole[top : top + CROP + 4, left : left + CROP + 4]
    if min(part.shape[:2]) < CROP + 4:
        part = np.pad(part, [(0, CROP + 4 - side) for side in part.shape[:2]] + [(0, 0)] * 2, "symmetric")
    return as_tensor(np.rot90(part[:: random.choice([-1, 1]), :, :, :: random.choice([-1, 1])], random.integers(4)))


def within_reach(shot: Tensor, estimates: list[Tensor], sharp: Tensor) -> Tensor:
    """What the corrector is to make. Where no estimate explains much of the way from the shot to the sharp picture, that is the best
    blend with one, and a small change. Else it would learn to wipe out any lamp's streak, and every kernel would seem to gain."""
    def local_mean(products: Tensor) -> Tensor:
        cells = F.avg_pool2d(F.avg_pool2d(products.mean(2), 8), 5, 1, 2, count_include_pad=False)
        return F.interpolate(cells, scale_factor=8, mode="bilinear")[:, :, None]

    made, needed = torch.stack(estimates, 1) - shot[:, None], (sharp - shot)[:, None]
    common, made_energy = local_mean(made * needed).relu(), local_mean(made**2) + 1e-8
    explained = common**2 / (made_energy * (local_mean(needed**2) + 1e-8))
    blend = shot + ((20 * explained).softmax(1) * (common / made_energy).clamp(max=1) * made).sum(1)
    support = ((explained.amax(1) - LITTLE_EXPLAINED) / (MUCH_EXPLAINED - LITTLE_EXPLAINED)).clamp(0, 1)
    return torch.lerp(blend + (sharp - blend).clamp(-SMALL_CHANGE, SMALL_CHANGE), sharp, support)


def loss(weights: Weights, examples: list[Example], random: Random) -> Tensor:
    """The logarithm of each crop's squared error, and how far the errors that the network expects are from the true ones."""
    chosen = [examples[index] for index in random.integers(len(examples), size=BATCH)]
    spread, shot_error, result_error, channels = (np.array([example[name] for example in chosen], "f4")
                                                  for name in ("spread", "shot_error", "result_error", "channels"))
    told = np.where(random.random(BATCH) < 0.4, gain(shot_error, result_error) + random.normal(0, GAIN_SCATTER, BATCH), np.nan)
    crops = torch.stack([crop(example, random) for example in chosen])
    corrected, _, expected = correct(weights, crops[:, :VIEWS], torch.tensor(spread), torch.tensor(told).float(), torch.tensor(channels == 1))
    result, shot, *_, lucy, sharp = crops[..., 2:-2, 2:-2].unbind(1)
    # A picture's error is mostly in its hard crops, so the others are measured against those.
    floor = torch.tensor(0.3 * np.minimum(shot_error, result_error) + UNSEEN_ERROR)
    errors = torch.stack([(picture - sharp).square().mean(1) for picture in (corrected, result, shot)], 1)
    ratios = (F.avg_pool2d(errors.detach(), 16) + UNSEEN_ERROR) / (F.avg_pool2d(expected, 8) + UNSEEN_ERROR)
    surprise = (ratios.clamp(max=1) + 4 * torch.log1p((ratios - 1).relu() / 4) - ratios.log()).mean()
    # The size of an error is far less sure than its ratio to the shot's, which the forecast needs, so that counts on its own.
    true, foreseen = (10 * torch.log10(each.mean((2, 3)) + floor[:, None] / 3) for each in (errors.detach(), expected))
    misjudgement = F.smooth_l1_loss(foreseen[:, 2:] - foreseen[:, :2], (true[:, 2:] - true[:, :2]).clamp(LEAST_GAIN / 2, MOST_GAIN))
    miss = (corrected - within_reach(shot, [result, lucy], sharp)).square().mean((1, 2, 3))
    return 10 * torch.log10(miss + floor).mean() + 0.5 * surprise + 0.5 * misjudgement


def simulate(options: argparse.Namespace) -> None:
    seen, held_out = split_pictures(options.pictures)
    options.work.mkdir(parents=True, exist_ok=True)
    counts = {kind: max(round(share * options.shots), 2 if kind in HELD_OUT else 1) for kind, share in SHARES.items()}  # a correlation needs two
    with ProcessPoolExecutor() as pool:
        jobs = [pool.submit(make_examples, options.results, held_out if kind in HELD_OUT else seen, options.work / f"{kind}-{index}",
                            [options.seed, number, index], kind)
                for number, (kind, count) in enumerate(counts.items()) for index in range(count)]
        for job in jobs:
            job.result()


def train(options: argparse.Namespace) -> Weights:
    examples, held_out = read_examples(options.work, "given", "clean", "rough", "found"), read_examples(options.work, "heldgiven")

    def report(weights: Weights, step: int) -> None:
        with torch.no_grad():
            losses = [loss(network.for_training(weights), held_out, np.random.default_rng(seed)) for seed in range(min(options.steps, 40))]
        print(f"step {step}: the loss on held-out pictures is {np.mean(losses):.3f}", flush=True)

    torch.manual_seed(options.seed)
    start = network.load(options.start, MODEL) if options.start else from_prior(Path(__file__).parents[2] / "src/prior/network.weights")
    return descend(start, lambda weights, _, random: loss(weights, examples, random), report,
                   options.output.with_suffix(".checkpoint"), options.steps, options.rate, options.seed)


def add_forecast(weights: Weights, options: argparse.Namespace) -> None:
    examples = read_examples(options.work, "fitgiven", "fitclean", "fitrough", "fitfound")
    perceptron = forecast.fit(forecast.observe_all(weights, examples), examples, options.seed)
    options.output.write_bytes(network.pack(MODEL, weights) + network.pack(forecast.MODEL, perceptron))
    for kind, words in HELD_OUT.items():
        if examples := read_examples(options.work, kind):
            print(f"held out, {words}: {forecast.describe(perceptron, forecast.observe_all(weights, examples))}")


def main() -> None:
    parser = option_parser("tools/train corrector", __doc__, 26000, 0.005)
    parser.add_argument("--results", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--shots", type=int, default=4200, help="under wrong kernels; the other kinds follow")
    options = parser.parse_args()
    options.work = options.output.with_suffix(".shots")
    simulate(options)
    add_forecast(train(options), options)


if __name__ == "__main__":
    main()
