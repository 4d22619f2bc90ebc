"""Networks as their weights files describe them, and as src/network runs them. docs/networks.md has the format."""
from pathlib import Path
from typing import Any, NamedTuple, Sequence

import numpy as np
import torch
from torch.nn import functional as F

Tensor = Any
Weights = dict[str, Tensor]
SIDES = {"convolve": 3, "mix": 1, "halve": 2, "double": 1}  # of the kinds that have weights
PROCESSOR = Path("/proc/cpuinfo")
QUICK_PRECISION = torch.bfloat16 if PROCESSOR.exists() and "avx512_bf16" in PROCESSOR.read_text() else torch.float32


class Layer(NamedTuple):
    name: str
    kind: str
    source: str
    target: str
    words: str = ""  # of "bias", "relu" and "add", or the epsilon of "normalise"


class Model(NamedTuple):
    name: str
    maps: dict[str, tuple[int, int]]  # the channels and the halvings of each, from "input" to "output"
    layers: list[Layer]
    input_scales: Sequence[float] = ()
    output_scales: Sequence[float] = ()
    output_offsets: Sequence[float] = ()

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        """Of the weights, in the order of the file. Those of "double" make the channels of its four pixels in turn."""
        shapes: dict[str, tuple[int, ...]] = {}
        for name, kind, source, target, words in self.layers:
            inputs, outputs = self.maps[source][0], self.maps[target][0]
            if kind in SIDES:
                shapes[name] = (4 * outputs if kind == "double" else outputs, inputs, SIDES[kind], SIDES[kind])
            if "bias" in words:
                shapes[f"{name}.bias"] = (outputs,)
        return shapes

    @property
    def header(self) -> bytes:
        lists = {"input-scales": self.input_scales, "output-scales": self.output_scales, "output-offsets": self.output_offsets}
        lines = [f"network {self.name}", *(f"map {name} {channels} {halvings}" for name, (channels, halvings) in self.maps.items()),
                 *(" ".join(["layer", *layer]).strip() for layer in self.layers),
                 *(" ".join([key, *(f"{value:g}" for value in values)]) for key, values in lists.items() if values)]
        return "\n".join([*lines, "\n"]).encode()


def unet(name: str, inputs: int, outputs: int, widths: tuple[int, int, int] = (48, 64, 96), **scales: Sequence[float]) -> Model:
    """A U-Net of three scales, with residual blocks and no biases."""
    def blocks(scale: str, *numbers: int) -> list[Layer]:
        return [layer for number in numbers for layer in (Layer(f"{scale}{number}.in", "convolve", scale, f"{scale}.hidden", "relu"),
                                                          Layer(f"{scale}{number}.out", "convolve", f"{scale}.hidden", scale, "add"))]

    inner = {scale + part: (widths[halvings], halvings) for halvings, scale in enumerate(("fine", "middle", "coarse")) for part in ("", ".hidden")}
    return Model(name, {"input": (inputs, 0), **inner, "output": (outputs, 0)}, [
        Layer("head", "convolve", "input", "fine"), *blocks("fine", 1),
        Layer("down1", "halve", "fine", "middle"), *blocks("middle", 1),
        Layer("down2", "halve", "middle", "coarse"), *blocks("coarse", 1, 2, 3, 4),
        Layer("up2", "double", "coarse", "middle", "add"), *blocks("middle", 2, 3),
        Layer("up1", "double", "middle", "fine", "add"), *blocks("fine", 2),
        Layer("tail", "convolve", "fine", "output"),
    ], **scales)


def new_weights(model: Model) -> Weights:
    def gain(name: str) -> float:
        return 0 if name.endswith("bias") else 0.1 if name.endswith(("out", "tail")) else 0.5 if name.startswith("up") else 1.0

    return {name: torch.randn(shape) * gain(name) / np.prod(shape[1:]) ** 0.5 for name, shape in model.shapes.items()}


def apply_layer(layer: Layer, weights: Weights, x: Tensor) -> Tensor:
    if layer.kind == "normalise":
        return x * torch.rsqrt(x.float().square().mean(1, keepdim=True) + float(layer.words)).to(x.dtype)
    if layer.kind == "gate":
        a, b = x.chunk(2, 1)
        return a * F.relu(b)
    if layer.kind == "tanh":
        return torch.tanh(x)
    has_border = layer.source == "input"
    x = F.conv2d(x, weights[layer.name].to(x.dtype), stride=2 if layer.kind == "halve" else 1, padding=int(layer.kind == "convolve" and not has_border))
    if layer.kind == "double":
        count, _, height, width = x.shape
        quads = x.permute(0, 2, 3, 1).reshape(count, height, width, 2, 2, -1)
        x = quads.transpose(2, 3).reshape(count, 2 * height, 2 * width, -1).permute(0, 3, 1, 2)
    if "bias" in layer.words:
        x = x + weights[f"{layer.name}.bias"][:, None, None]
    return F.relu(x) if "relu" in layer.words else x


def by_channel(values: Sequence[float], usual: float) -> Tensor:
    return torch.tensor(values or [usual], dtype=torch.float32)[:, None, None]


def run(model: Model, weights: Weights, cells: Tensor) -> Tensor:
    """If the first layer convolves, `cells` has a border of one. The model's period divides the sides inside that."""
    precision = weights[model.layers[-1].name].dtype
    maps = {"input": (cells * by_channel(model.input_scales, 1)).contiguous(memory_format=torch.channels_last)}
    for layer in model.layers:
        made = apply_layer(layer, weights, maps[layer.source]).to(precision)
        maps[layer.target] = maps[layer.target] + made if "add" in layer.words else made
    return maps["output"].float().contiguous() * by_channel(model.output_scales, 1) + by_channel(model.output_offsets, 0)


def for_training(weights: Weights) -> Weights:
    """In bfloat16 where the processor has it, but for the first layer."""
    return {name: (weight if name.endswith("head") else weight.to(QUICK_PRECISION)).contiguous(memory_format=torch.channels_last)
            for name, weight in weights.items()}


def pack(model: Model, weights: Weights) -> bytes:
    """Several of these may follow each other in one file."""
    stored = (weights[name].detach().permute(2, 3, 1, 0) if len(shape) > 1 else weights[name].detach() for name, shape in model.shapes.items())
    return model.header + b"".join(each.numpy().astype("<f2").tobytes() for each in stored)


def load(path: Path, model: Model) -> Weights:
    contents, weights = path.read_bytes(), {}
    if model.header not in contents:
        raise ValueError(f"{path} does not hold the network {model.name} with these layers and scales")
    start = contents.index(model.header) + len(model.header)
    for name, shape in model.shapes.items():
        values = torch.from_numpy(np.frombuffer(contents, "<f2", int(np.prod(shape)), start).astype("f4"))
        weights[name] = values.reshape(shape[::-1]).permute(3, 2, 0, 1).contiguous() if len(shape) > 1 else values
        start += 2 * len(values)
    return weights
