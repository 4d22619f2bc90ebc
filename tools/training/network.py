"""The U-Net without biases that src/network/unet.c runs, for the learned prior, the corrector and the estimator."""
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch.nn import functional as F

Tensor = Any
Weights = dict[str, Tensor]
Layers = dict[str, tuple[int, int, int]]
FINE, MIDDLE, COARSE = 48, 64, 96
PROCESSOR = Path("/proc/cpuinfo")
QUICK_PRECISION = torch.bfloat16 if PROCESSOR.exists() and "avx512_bf16" in PROCESSOR.read_text() else torch.float32


def block(name: str, width: int) -> Layers:
    return {f"{name}.in": (width, width, 3), f"{name}.out": (width, width, 3)}


def layers(inputs: int, outputs: int, fine: int = FINE, middle: int = MIDDLE, coarse: int = COARSE) -> Layers:
    """The outputs, inputs and side of each, in the order of the weights file."""
    return {
        "head": (fine, inputs, 3), **block("fine1", fine),
        "down1": (middle, fine, 2), **block("middle1", middle),
        "down2": (coarse, middle, 2), **block("coarse1", coarse), **block("coarse2", coarse),
        **block("coarse3", coarse), **block("coarse4", coarse),
        "up2": (4 * middle, coarse, 1), **block("middle2", middle), **block("middle3", middle),
        "up1": (4 * fine, middle, 1), **block("fine2", fine),
        "tail": (outputs, fine, 3),
    }


def new_weights(shapes: Layers) -> Weights:
    def gain(name: str) -> float:
        return 0.1 if name.endswith(("out", "tail")) else 0.5 if name.startswith("up") else 1.0

    return {name: torch.randn(outputs, inputs, side, side) * gain(name) / (inputs * side * side) ** 0.5
            for name, (outputs, inputs, side) in shapes.items()}


def run(weights: Weights, cells: Tensor) -> Tensor:
    """`cells` has a border of one, inside which 4 divides the sides."""
    def layer(name: str, x: Tensor) -> Tensor:
        side = weights[name].shape[-1]
        return F.conv2d(x, weights[name].to(x.dtype), stride=2 if side == 2 else 1, padding=side // 3)

    def residual(name: str, x: Tensor) -> Tensor:
        return x + layer(f"{name}.out", F.relu(layer(f"{name}.in", x)))

    def up(name: str, x: Tensor) -> Tensor:
        count, _, height, width = x.shape
        quads = layer(name, x).permute(0, 2, 3, 1).reshape(count, height, width, 2, 2, -1)
        return quads.transpose(2, 3).reshape(count, 2 * height, 2 * width, -1).permute(0, 3, 1, 2)

    x = F.conv2d(cells.contiguous(memory_format=torch.channels_last), weights["head"])
    fine = residual("fine1", x.to(weights["tail"].dtype))
    middle = residual("middle1", layer("down1", fine))
    coarse = layer("down2", middle)
    for index in range(1, 5):
        coarse = residual(f"coarse{index}", coarse)
    middle = residual("middle3", residual("middle2", middle + up("up2", coarse)))
    return layer("tail", residual("fine2", fine + up("up1", middle))).float().contiguous()


def for_training(weights: Weights) -> Weights:
    """In bfloat16 where the processor has it, but for the first layer."""
    return {name: (weight if name.endswith("head") else weight.to(QUICK_PRECISION)).contiguous(memory_format=torch.channels_last)
            for name, weight in weights.items()}


def pack(weights: Weights) -> bytes:
    """Half-precision floats, little-endian. Each layer is by row, column, input and output."""
    return b"".join(weight.detach().permute(2, 3, 1, 0).numpy().astype("<f2").tobytes() for weight in weights.values())


def load(path: Path, shapes: Layers) -> Weights:
    values, weights = np.fromfile(path, "<f2").astype("f4"), {}
    for name, (outputs, inputs, side) in shapes.items():
        own, values = np.split(values, [outputs * inputs * side * side])
        weights[name] = torch.from_numpy(own.reshape(side, side, inputs, outputs)).permute(3, 2, 0, 1).contiguous()
    return weights
