"""Trains the network that tells the kind and the size of the blur at each place of a shot, as src/measure/blur_map.c runs it."""
import functools
from pathlib import Path

import network
import numpy as np
import torch
from blur_map_shots import CELL, LARGEST_UNSEEN, ROUND, make_example
from camera import Array
from descent import descend, option_parser, simulate_once
from network import Tensor, Weights
from prior_shots import Random
from scipy.ndimage import uniform_filter
from torch.nn import functional as F

SMOOTHINGS, POOLINGS = (0, 1, 2, 4), (1, 4)  # reaches in pixels, and in cells
MODEL = network.unet("map", 4 * len(SMOOTHINGS) * len(POOLINGS) + 3, 5)
CROPS = [(20, 32), (32, 14), (48, 6)]  # the side in cells, and how many make a batch


def local_mean(planes: Array, reach: int) -> Array:
    """Over squares that the border cuts off."""
    size = (1,) * (planes.ndim - 2) + (2 * reach + 1,) * 2
    return uniform_filter(planes, size, mode="constant") / uniform_filter(np.ones(planes.shape[-2:], "f4"), size[-2:], mode="constant")


def in_cells(planes: Array) -> Array:
    return F.avg_pool2d(torch.from_numpy(planes), CELL).numpy()


def features_of(grey: Array) -> Array:
    """The logarithms of the eigenvalues of two structure tensors at each scale, less their mean; then that mean, the level, and a constant."""
    features, smooth = [], grey
    for reach in SMOOTHINGS:
        smooth, step = local_mean(smooth, reach), max(reach, 1)
        (above_left, above, above_right), (left, here, right), (below_left, below, below_right) = np.lib.stride_tricks.sliding_window_view(
            np.pad(smooth, step, "edge"), grey.shape)[::step, ::step]
        x, y, xx, yy, xy = right - left, below - above, right + left - 2 * here, below + above - 2 * here, (below_right + above_left - above_right - below_left) / 4
        tensors = in_cells(np.stack([x * x, x * y, y * y, xx * xx + xy * xy, xy * (xx + yy), xy * xy + yy * yy]))
        for pooling in POOLINGS:
            for across, mixed, down in local_mean(tensors, pooling).reshape(2, 3, *tensors.shape[1:]):
                features += [np.log(((across + down) / 2 + sign * np.hypot((across - down) / 2, mixed)).clip(0) + 1e-6) for sign in (-1, 1)]
    mean = np.mean(features, 0)
    return np.stack([*(features - mean), (mean + 8) / 3, in_cells(grey[None])[0], np.ones_like(mean)])


@functools.cache
def example_at(path: Path) -> Array:
    """The features, and then the sizes and the kinds."""
    with np.load(path) as stored:
        return np.concatenate([features_of(stored["grey"].astype("f4") / 255), [stored["sizes"], stored["kinds"]]]).astype("f2")


def crop(path: Path, side: int, random: Random) -> Array:
    """Turned and mirrored at random, which changes no feature. A small shot is mirrored to fill it."""
    whole = example_at(path)
    top, left = (random.integers(max(own - side, 0) + 1) for own in whole.shape[1:])
    part = whole[:, top : top + side, left : left + side]
    if min(part.shape[1:]) < side:
        part = np.pad(part, [(0, 0)] + [(0, side - own) for own in part.shape[1:]], "symmetric")
    return np.rot90(part, random.integers(4), (1, 2))[:, :: random.choice([-1, 1])]


def errors(weights: Weights, paths: list[Path], cells: int, random: Random) -> Tensor:
    """The cross-entropy of the kinds, and the surprise at the sizes under Laplace's law. A streak's size is not used, but it teaches."""
    crops = torch.from_numpy(np.stack([crop(path, cells, random) for path in paths])).float()
    output = network.run(MODEL, weights, F.pad(crops[:, :-2], (1,) * 4)).permute(0, 2, 3, 1).flatten(0, 2)
    contrast, _, _, sizes, kinds = crops[:, -5:].transpose(0, 1).flatten(1)
    miss, scale = (output[:, 3] - torch.hypot(sizes, torch.tensor(LARGEST_UNSEEN)).log()).abs() + 0.02, output[:, 4] - 1
    surprise = torch.where(kinds <= ROUND, 1, 0.3) * (miss / scale.exp() + scale)
    each = torch.stack([F.cross_entropy(output[:, :3], kinds.long(), reduction="none"), surprise, output[:, :3].argmax(1) == kinds])
    shares = torch.sigmoid(3 * contrast)  # a flat cell counts for little
    return torch.cat([each @ shares / shares.sum(), miss[kinds == ROUND].median()[None] - 0.02])


def main() -> None:
    parser = option_parser("tools/train map", __doc__, 12000, 0.006)
    parser.add_argument("--shots", type=int, default=8000)
    options = parser.parse_args()
    seen, held_out = simulate_once(make_example, options)

    def loss(weights: Weights, done: float, random: Random) -> Tensor:
        """Many small crops teach more at first, and large ones the use of the surroundings."""
        cells, batch = CROPS[int(len(CROPS) * done * random.random() ** 0.5)]
        return errors(weights, [seen[index] for index in random.integers(len(seen), size=batch)], cells, random)[:2].sum()

    def report(weights: Weights, step: int) -> None:
        with torch.no_grad():
            entropy, surprise, right, miss = errors(network.for_training(weights), held_out, CROPS[-1][0], np.random.default_rng(0))
        print(f"step {step}: in held-out pictures {right:.1%} of the kinds are right, and half the sizes of defocus to {miss:.1%}; "
              f"the loss is {entropy + surprise:.3f}", flush=True)

    torch.manual_seed(options.seed)
    start = network.load(options.start, MODEL) if options.start else network.new_weights(MODEL)
    options.output.write_bytes(network.pack(MODEL, descend(start, loss, report, options.output.with_suffix(".checkpoint"),
                                                           options.steps, options.rate, options.seed)))


if __name__ == "__main__":
    main()
