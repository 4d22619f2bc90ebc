"""One round of the estimator, as src/blind/estimator.c runs it. Pictures and kernels come in batches."""
from pathlib import Path

import corrector_network
import network
import torch
from network import Tensor, Weights
from torch.fft import fftfreq, irfft2, rfft2, rfftfreq
from torch.nn import functional as F

LARGEST_SAMPLE = 3  # the shares grow with the views, so a lamp could feed on itself
PARTS = {
    "picture": network.unet("picture", 30, 28, input_scales=[1] * 20 + [0.1] * 9 + [0.025], output_scales=[1] * 4 + [5] * 12 + [1] * 4 + [20] * 8),
    "kernel": network.unet("kernel", 6, 5, (32, 32, 32), input_scales=[0.3] * 4 + [0.1, 0.025], output_scales=[1] + [0.9] * 4,
                           output_offsets=[-0.005, 0.3, 0, 0.15, 0.3]),
}


def part_of(weights: Weights, part: str) -> Weights:
    return {name: weights[f"{part} {name}"] for name in PARTS[part].shapes}


def joined(parts: dict[str, Weights]) -> Weights:
    """Both networks are trained as one."""
    return {f"{part} {name}": weight for part, weights in parts.items() for name, weight in weights.items()}


def load(path: Path) -> Weights:
    return joined({part: network.load(path, model) for part, model in PARTS.items()})


def pack(weights: Weights) -> bytes:
    return b"".join(network.pack(model, part_of(weights, part)) for part, model in PARTS.items())


def from_corrector(path: Path) -> Weights:
    """The corrector knows ringing, so the training starts from it, with its three colours as one."""
    old, new = network.load(path, corrector_network.MODEL), network.new_weights(PARTS["picture"])
    head, tail = 0.3 * new["head"], 0.1 * new["tail"]
    head[:, :20], head[:, 28:] = old["head"][:, :60].unflatten(1, (5, 3, 4)).sum(2).flatten(1, 2), old["head"][:, [60, 63]]
    head[:, 16:20] *= 0.3
    tail[:4], tail[4:16] = old["tail"][:12].unflatten(0, (3, 4)).mean(0), 0.5 * old["tail"][12:24]
    return joined({"picture": {**old, "head": head, "tail": tail}, "kernel": network.new_weights(PARTS["kernel"])})


def roughness_of(side: int) -> Tensor:
    """The power of a gradient at each frequency."""
    return 4 - 2 * (2 * torch.pi * fftfreq(side)).cos()[:, None] - 2 * (2 * torch.pi * rfftfreq(side)).cos()


def power_of(spectrum: Tensor) -> Tensor:
    return spectrum.real.square() + spectrum.imag.square()


def transfer_of(kernel: Tensor, side: int) -> Tensor:
    frame = kernel.shape[-1]
    return rfft2(F.pad(kernel, (0, side - frame) * 2).roll((-(frame // 2),) * 2, (-2, -1)))


def about_origin(plane: Tensor, frame: int) -> Tensor:
    return plane.roll((frame // 2,) * 2, (-2, -1))[..., :frame, :frame]


def bridged(window: Tensor, side: int) -> Tensor:
    """In the corner of a periodic plane, with straight lines across the rest."""
    gap = side - window.shape[-1]
    for _ in range(2):
        window = torch.cat([window, torch.lerp(window[..., -1:], window[..., :1], torch.arange(1, gap + 1) / (gap + 1))], -1).mT
    return window


def slopes_of(window: Tensor, weight: Tensor) -> Tensor:
    """Forward differences, across and down."""
    here = window[:, :-1, :-1]
    return weight[:, None, :-1, :-1] * torch.stack([window[:, :-1, 1:] - here, window[:, 1:, :-1] - here], 1)


def taper_of(width: int, spread: Tensor) -> Tensor:
    places = torch.arange(width) + 0.5
    ramp = (torch.minimum(places, width - places) / (2 + spread[:, 0].sqrt())).clamp(max=1)
    return ramp[:, :, None] * ramp[:, None]


def look(weights: Weights, shot: Tensor, clipped: Tensor, latent: Tensor, transfer: Tensor, spread: Tensor) -> tuple[Tensor, ...]:
    """The new latent picture, the one to fit the kernel to, and the trust in its edges and in the shot's."""
    width, side = shot.shape[-1], latent.shape[-1]
    taper, roughness, power, caution = taper_of(width, spread), roughness_of(side), power_of(transfer), 0.15 / spread.sqrt()
    last = rfft2(latent)
    back = transfer.conj() * rfft2(taper * (shot - irfft2(transfer * last)[:, :width, :width]), (side, side))
    whole = back + power * last
    base, cautious, bold = irfft2(torch.stack([last + back / (power + caution / 2 * (roughness + 0.1)),
                                               whole / (power + 2 * caution * roughness),
                                               whole / (power + caution / 8 * roughness)]))
    views = torch.stack([base, *(view - base for view in (F.pad(shot, (0, side - width) * 2), cautious, bold, latent))], 1)[..., :width, :width]
    cells = F.pixel_unshuffle(torch.cat([views, clipped[:, None], 1 - taper[:, None]], 1), 2)
    constants = torch.stack([torch.ones_like(spread), spread.log()], 1).expand(-1, -1, *cells.shape[2:])
    output = network.run(PARTS["picture"], part_of(weights, "picture"), F.pad(torch.cat([cells, constants], 1), (1,) * 4))
    free, *shares, further, edges, data = F.pixel_shuffle(output, 2).unbind(1)
    change = free + sum(share * way for share, way in zip(shares, views[:, 1:].unbind(1)))
    latent, to_fit = (base + F.pad(each, (0, side - width) * 2) for each in (change, change + further))
    return latent, to_fit, taper * torch.sigmoid(edges), taper * torch.sigmoid(data)


def run_round(weights: Weights, shot: Tensor, clipped: Tensor, latent: Tensor, kernel: Tensor, move: Tensor) -> tuple[Tensor, Tensor]:
    """The new kernel, about the middle of an even frame, and the new latent picture. `move` is what the last round added to the kernel."""
    width, side, frame = shot.shape[-1], latent.shape[-1], kernel.shape[-1]
    transfer, spread = transfer_of(kernel, side), 1 / kernel.square().sum((1, 2), keepdim=True)
    latent, to_fit, edge_trust, data_trust = look(weights, shot, clipped, latent, transfer, spread)
    residual = shot - irfft2(transfer * rfft2(to_fit))[:, :width, :width]
    edges, misses = (rfft2(slopes_of(*each), (side, side)) for each in ((to_fit[:, :width, :width], edge_trust), (residual, data_trust)))
    lags = (1 - (side * fftfreq(side)).abs() / frame).relu()
    own = irfft2(power_of(edges).sum(1)) * (lags[:, None] * lags)
    energy, own, cross = own[:, :1, :1] + 1e-3, rfft2(own).real, (edges.conj() * misses).sum(1)
    steps = about_origin(irfft2(torch.stack([cross / (own + share * energy) for share in (0.1, 1.5)], 1)), frame + 2)
    ways = torch.cat([F.pad(torch.stack([kernel, move], 1), (1,) * 4), steps], 1) * spread[:, None]
    constants = torch.stack([torch.ones_like(spread), spread.log()], 1).expand(-1, -1, frame + 2, frame + 2)
    output = network.run(PARTS["kernel"], part_of(weights, "kernel"), torch.cat([ways, constants], 1))
    new = (output[:, 0] + (output[:, 1:] * ways[..., 1:-1, 1:-1]).sum(1)).relu() + 1e-6 * kernel
    return new / new.sum((1, 2), keepdim=True), latent.clamp(-LARGEST_SAMPLE, LARGEST_SAMPLE)
