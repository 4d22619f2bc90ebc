"""The learned prior's denoiser, as src/prior/neural.c runs it."""
import network
import torch
from network import Tensor, Weights
from torch.nn import functional as F

MODEL = network.unet("prior", 26, 12)


def without_offset(weights: Weights) -> Weights:
    """Each colour's taps in the first layer sum to zero, so adding a constant to the picture changes nothing inside."""
    colours = weights["head"][:, :12].reshape(len(weights["head"]), 3, -1)
    return {**weights, "head": torch.cat([(colours - colours.mean(2, keepdim=True)).reshape(-1, 12, 3, 3), weights["head"][:, 12:]], 1)}


def denoise(weights: Weights, picture: Tensor, level: Tensor, grey: Tensor, step: Tensor) -> Tensor:
    """Pictures are periodic, with three channels and sides that 8 divides. `level` and `grey` have one value for each.

    `step` is what the solver has just added to them."""
    cells, steps = (F.pad(F.pixel_unshuffle(each, 2), (1, 1, 1, 1), "circular") for each in (picture, step))
    maps = torch.cat([level * (1 - grey), level * grey], 1).expand(-1, -1, *cells.shape[2:])
    result = picture - F.pixel_shuffle(network.run(MODEL, without_offset(weights), torch.cat([cells, maps, steps], 1)), 2)
    return torch.where(grey > 0, result.mean(1, keepdim=True), result)
