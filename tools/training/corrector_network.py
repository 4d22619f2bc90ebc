"""The corrector, as src/correct/corrector.c runs it."""
from pathlib import Path

import network
import prior_network
import torch
from camera import Array
from network import Tensor, Weights
from torch.nn import functional as F

MODEL = network.unet("corrector", 64, 31, input_scales=[1] * 60 + [0.1, 0.1, 0.01, 0.025],
                     output_scales=[1] * 12 + [20] * 4 + [5] * 12 + [10] * 3, output_offsets=[0] * 12 + [-2] * 4 + [0] * 12 + [-6] * 3)
LEAST_GAIN, MOST_GAIN = -12, 12


def from_prior(path: Path) -> Weights:
    """The learned prior knows what pictures look like, so the training starts from it."""
    prior, weights = network.load(path, prior_network.MODEL), network.new_weights(MODEL)
    head, tail = 0.3 * weights["head"], 0.1 * weights["tail"]
    head[:, :12], head[:, 24:36], head[:, 60] = prior["head"][:, :12], -0.5 * prior["head"][:, 14:], 0.3 * prior["head"][:, 12]
    tail[:12] = -0.5 * prior["tail"]
    return {**prior, "head": head, "tail": tail}


def as_tensor(views: Array) -> Tensor:
    """By view, channel, row and column. Grey becomes three equal channels."""
    return torch.from_numpy(views.copy()).float().permute(2, 3, 0, 1).expand(-1, 3, -1, -1)


def correct(weights: Weights, views: Tensor, spread: Tensor, gain: Tensor, grey: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The corrected pictures, the shot's share of each pixel, and by cell the squared errors to expect of the corrected
    pictures, of the results and of the shots.

    `views` is by picture, view, channel, row and column, with a border of two pixels. The rest have one value for each
    picture: 1 / sum k^2 of its kernel, the dB that its whole result gains or NaN, and whether it is grey."""
    result, differences = views[:, 0], views[:, 1:] - views[:, :1]
    cells = F.pixel_unshuffle(torch.cat([result - 0.5, differences.flatten(1, 2)], 1), 2)
    constants = torch.stack([torch.ones_like(spread), gain.isfinite().float(), gain.nan_to_num().clamp(LEAST_GAIN, MOST_GAIN), spread.log()], 1)
    output = network.run(MODEL, weights, torch.cat([cells, constants[:, :, None, None].expand(-1, -1, *cells.shape[2:])], 1))
    free, (back, *shares) = F.pixel_shuffle(output[:, :12], 2), F.pixel_shuffle(output[:, 12:28], 2).split(1, 1)
    to_shot, *to_others = differences[..., 2:-2, 2:-2].unbind(1)
    back = torch.sigmoid(back)
    change = torch.lerp(sum(share * way for share, way in zip(shares, to_others)), to_shot, back)
    free = torch.where(grey[:, None, None, None], free.mean(1, keepdim=True), free)
    return result[..., 2:-2, 2:-2] + change + free, back, torch.exp(output[:, 28:].clamp(max=0))
