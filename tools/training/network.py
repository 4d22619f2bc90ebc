"""The learned prior: a U-Net without biases, as src/prior/network.c runs it."""
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch.nn import functional as F

Tensor = Any
Weights = dict[str, Tensor]
FINE, MIDDLE, COARSE = 48, 64, 96


def block(name: str, width: int) -> dict[str, tuple[int, int, int]]:
    return {f"{name}.in": (width, width, 3), f"{name}.out": (width, width, 3)}


# Outputs, inputs and side, in the order of the weights file.
LAYERS = {
    "head": (FINE, 26, 3), **block("fine1", FINE),
    "down1": (MIDDLE, FINE, 2), **block("middle1", MIDDLE),
    "down2": (COARSE, MIDDLE, 2), **block("coarse1", COARSE), **block("coarse2", COARSE),
    **block("coarse3", COARSE), **block("coarse4", COARSE),
    "up2": (4 * MIDDLE, COARSE, 1), **block("middle2", MIDDLE), **block("middle3", MIDDLE),
    "up1": (4 * FINE, MIDDLE, 1), **block("fine2", FINE),
    "tail": (12, FINE, 3),
}


def new_weights() -> Weights:
    def gain(name: str) -> float:
        return 0.1 if name.endswith(("out", "tail")) else 0.5 if name.startswith("up") else 1.0

    return {name: torch.randn(outputs, inputs, side, side) * gain(name) / (inputs * side * side) ** 0.5
            for name, (outputs, inputs, side) in LAYERS.items()}


def without_offset(head: Tensor) -> Tensor:
    """Each colour's taps sum to zero, so adding a constant to the picture changes nothing inside."""
    colours = head[:, :12].reshape(FINE, 3, -1)
    return torch.cat([(colours - colours.mean(2, keepdim=True)).reshape(FINE, 12, 3, 3), head[:, 12:]], 1)


def denoise(weights: Weights, picture: Tensor, level: Tensor, grey: Tensor, step: Tensor) -> Tensor:
    """Pictures are periodic, with three channels and sides that 8 divides. `level` and `grey` have one value for each.

    `step` is what the solver has just added to them."""
    def layer(name: str, x: Tensor) -> Tensor:
        side = LAYERS[name][2]
        return F.conv2d(x, weights[name].to(x.dtype), stride=2 if side == 2 else 1, padding=side // 3)

    def residual(name: str, x: Tensor) -> Tensor:
        return x + layer(f"{name}.out", F.relu(layer(f"{name}.in", x)))

    def up(name: str, x: Tensor) -> Tensor:
        count, _, height, width = x.shape
        cells = layer(name, x).permute(0, 2, 3, 1).reshape(count, height, width, 2, 2, -1)
        return cells.transpose(2, 3).reshape(count, 2 * height, 2 * width, -1).permute(0, 3, 1, 2)

    cells, steps = (F.pad(F.pixel_unshuffle(each, 2), (1, 1, 1, 1), "circular") for each in (picture, step))
    maps = torch.cat([level * (1 - grey), level * grey], 1).expand(-1, -1, *cells.shape[2:])
    x = F.conv2d(torch.cat([cells, maps, steps], 1).contiguous(memory_format=torch.channels_last), without_offset(weights["head"]))
    fine = residual("fine1", x.to(weights["tail"].dtype))
    middle = residual("middle1", layer("down1", fine))
    coarse = layer("down2", middle)
    for index in range(1, 5):
        coarse = residual(f"coarse{index}", coarse)
    middle = residual("middle3", residual("middle2", middle + up("up2", coarse)))
    fine = residual("fine2", fine + up("up1", middle))
    result = picture - F.pixel_shuffle(layer("tail", fine).float().contiguous(), 2)
    return torch.where(grey > 0, result.mean(1, keepdim=True), result)


def export(weights: Weights, path: Path) -> None:
    """Half-precision floats, little-endian. Each layer is by row, column, input and output."""
    layers = {**weights, "head": without_offset(weights["head"])}
    path.write_bytes(b"".join(layers[name].detach().permute(2, 3, 1, 0).numpy().astype("<f2").tobytes() for name in LAYERS))


def load(path: Path) -> Weights:
    values, weights = np.fromfile(path, "<f2").astype("f4"), {}
    for name, (outputs, inputs, side) in LAYERS.items():
        own, values = np.split(values, [outputs * inputs * side * side])
        weights[name] = torch.from_numpy(own.reshape(side, side, inputs, outputs)).permute(3, 2, 0, 1).contiguous()
    return weights
