"""Trains the corrector on the library's results for simulated shots, and then fits the forecast of their gains."""
import argparse
import functools
import json
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import network
import numpy as np
import torch
from camera import Array
from corrector_examples import VIEWS, make_examples, registered
from corrector_network import LAYERS, LEAST_GAIN, MOST_GAIN, correct, from_prior
from descent import descend
from network import Tensor, Weights
from prior_shots import Random, find_pictures
from torch.nn import functional as F

Example = dict[str, Any]
CROP, BATCH, HELD_OUT_EVERY = 96, 6, 12
UNSEEN_ERROR = 4e-5  # 44 dB: an error under it counts for little
GAIN_SCATTER = 2.2  # dB; about how well the first look at a picture tells its result's gain


def gain(before: Array, after: Array) -> Array:
    return 10 * np.log10((before + UNSEEN_ERROR) / (after + UNSEEN_ERROR))


def read_examples(work: Path, pattern: str) -> list[Example]:
    return [{**example, "file": work / example["file"]} for path in sorted(work.glob(f"{pattern}.json")) for example in json.loads(path.read_text())]


@functools.cache
def views_of(path: Path) -> Array:
    return np.load(path)


def as_tensor(views: Array) -> Tensor:
    """By view, channel, row and column. Grey becomes three equal channels."""
    return torch.from_numpy(views.copy()).float().permute(2, 3, 0, 1).expand(-1, 3, -1, -1)


def crop(example: Example, random: Random) -> Tensor:
    """Turned and mirrored at random, with the border that the network reads."""
    whole = views_of(example["file"])
    top, left = (np.clip(random.integers(-CROP // 8, max(side - CROP, 0) + CROP // 8), 0, max(side - CROP - 4, 0)) for side in whole.shape[:2])
    part = whole[top : top + CROP + 4, left : left + CROP + 4]
    part = np.pad(part, [(0, CROP + 4 - side) for side in part.shape[:2]] + [(0, 0)] * 2, "symmetric")
    return as_tensor(np.rot90(part[:: random.choice([-1, 1]), :, :, :: random.choice([-1, 1])], random.integers(4)))


def loss(weights: Weights, examples: list[Example], random: Random) -> Tensor:
    """The logarithm of each crop's squared error, and the likelihood of the errors that the network expects."""
    chosen = [examples[index] for index in random.integers(len(examples), size=BATCH)]
    spread, shot_error, result_error, channels = (np.array([example[name] for example in chosen], "f4")
                                                  for name in ("spread", "shot_error", "result_error", "channels"))
    told = np.where(random.random(BATCH) < 0.55, gain(shot_error, result_error) + random.normal(0, GAIN_SCATTER, BATCH), np.nan)
    crops = torch.stack([crop(example, random) for example in chosen])
    corrected, expected = correct(weights, crops[:, :VIEWS], torch.tensor(spread), torch.tensor(told).float(), torch.tensor(channels == 1))
    result, shot, *_, sharp = crops[..., 2:-2, 2:-2].unbind(1)
    # A picture's error is mostly in its hard crops, so the others are measured against those.
    floor = torch.tensor(0.3 * np.minimum(shot_error, result_error) + UNSEEN_ERROR)
    errors = torch.stack([(picture - sharp).square().mean(1) for picture in (corrected, result, shot)], 1)
    ratios = (F.avg_pool2d(errors.detach(), 16) + UNSEEN_ERROR) / (F.avg_pool2d(expected, 8) + UNSEEN_ERROR)
    return 10 * torch.log10(errors[:, 0].mean((1, 2)) + floor).mean() + 0.5 * (ratios.clamp(max=1) + 4 * torch.log1p((ratios - 1).relu() / 4) - ratios.log()).mean()


def look(weights: Weights, example: Example, told: float) -> tuple[Array, Array]:
    """The corrected picture, and the features of the forecast, as src/correct/forecast.c takes them."""
    whole = views_of(example["file"])
    height, width = whole.shape[:2]
    views = as_tensor(np.pad(whole, [(2, 2 + -height % 8), (2, 2 + -width % 8), (0, 0), (0, 0)], "symmetric"))[None, :VIEWS]
    with torch.no_grad():
        corrected, expected = correct(weights, views, *(torch.tensor([value]) for value in (float(example["spread"]), float(told), example["channels"] == 1)))
    corrected = corrected[0, : example["channels"], :height, :width].permute(1, 2, 0).numpy().clip(0, 1)
    result, shot = whole[:, :, 0].astype("f4"), whole[:, :, 1].astype("f4")
    distances = [np.mean((a - b) ** 2) for a, b in ((corrected, result), (corrected, shot), (result, shot))]
    means = np.r_[expected[0, :, : height // 2, : width // 2].mean((1, 2)).numpy(), distances]
    return corrected, np.r_[np.log10(means + UNSEEN_ERROR) + 3, np.log10(example["spread"]), 1]


def true_gains(example: Example, corrected: Array) -> tuple[float, float]:
    """Of the solver's result and of the corrected one, each at its own best shift."""
    whole = views_of(example["file"]).astype("f4")
    shot_error, result_error, error = (registered(whole[:, :, VIEWS], picture)[1] for picture in (whole[:, :, 1], whole[:, :, 0], corrected))
    return gain(shot_error, result_error), gain(shot_error, error)


def main() -> None:
    pass


if __name__ == "__main__":
    main()
