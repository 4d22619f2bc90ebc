"""The solver's iterations in PyTorch, so that the learned prior can be trained through them."""
import numpy as np
import torch
from camera import Array
from network import Tensor, Weights
from prior_network import denoise
from prior_shots import SIDE, Random, Shot

# The schedule of src/restore/schedule.c, which takes two passes more and couples a little less.
PASSES, COUPLING, FIRST_LEVEL, LEAST_EPSILON = 8, 0.24, 36 / 255, 5e-4


def tensors(*columns: Array) -> list[Tensor]:
    """Numbers get the shape of a picture's, to broadcast."""
    arrays = [np.array(column, "c8" if np.iscomplexobj(column) else "f4") for column in columns]
    return [torch.from_numpy(array.reshape(-1, 1, 1, 1) if array.ndim == 1 else array) for array in arrays]


class Stabiliser:
    """The transform of src/likelihood/stabiliser.c. It is linear under the toe."""

    def __init__(self, shots: list[Shot]) -> None:
        self.typical, self.toe, self.chroma = tensors(*zip(*((shot.typical, shot.toe, shot.chroma) for shot in shots)))

    def compress(self, x: Tensor) -> Tensor:
        above = torch.maximum(x, self.toe)
        x = 2 * (self.typical * above).sqrt() + (self.typical / self.toe).sqrt() * (x - above)
        return torch.lerp(x.mean(1, keepdim=True), x, 1 / self.chroma)

    def expand(self, x: Tensor) -> Tensor:
        x = torch.lerp(x.mean(1, keepdim=True), x, self.chroma)
        above = torch.maximum(x, 2 * (self.typical * self.toe).sqrt())
        return above**2 / (4 * self.typical) + (self.toe / self.typical).sqrt() * (x - above)


def filling(residual: Tensor, unexplained: Tensor, rows: int) -> Tensor:
    """The spectrum of the change to the first rows that minimises sum(unexplained |residual + change|^2).

    That is src/likelihood/completion.c, but exact: whole rows give one small Toeplitz system for each frequency across."""
    index = torch.arange(rows)
    toeplitz = torch.fft.ifft(unexplained.T)[:, index[:, None] - index]
    slope = torch.fft.ifft(unexplained * residual, dim=1)[:, :rows].permute(2, 1, 0)
    return -torch.fft.fft(torch.linalg.solve(toeplitz, slope).permute(2, 1, 0), SIDE, dim=1)


def forward_step(x: Tensor, shot: Shot, epsilon: float) -> Tensor:
    """argmin |A z - b|_W^2 + epsilon |z - x|^2, over the rows that the shot gives."""
    samples, transfer, weight = tensors(shot.samples, shot.transfer, shot.weight)
    metric = weight * transfer.abs() ** 2 + epsilon
    residual = torch.fft.rfft2(samples) - transfer * torch.fft.rfft2(x)
    if shot.hidden_rows:
        residual = residual + filling(residual, weight * epsilon / metric, shot.hidden_rows)
    return torch.fft.irfft2(weight * transfer.conj() / metric * residual) + x


def restore(weights: Weights, shots: list[Shot], grey: Tensor, random: Random) -> Tensor:
    x, sigma = tensors(*zip(*((shot.samples, shot.sigma) for shot in shots)))
    stabiliser = Stabiliser(shots)
    last = torch.maximum(1.2 * sigma, (10 * sigma).clamp(max=1 / 255))
    first = (2 * last).clamp(min=FIRST_LEVEL)
    shows_step, turns = random.random() < 0.93, random.random() < 0.5
    for n in range(PASSES):
        level = first * (last / first) ** ((n / (PASSES - 1)) ** 1.15)
        epsilon = (COUPLING * (sigma / level) ** 2).clamp(min=LEAST_EPSILON)
        stepped = stabiliser.compress(torch.stack([forward_step(own, shot, float(each)) for own, shot, each in zip(x, shots, epsilon)]))
        down, across = map(int, random.integers(SIDE, size=2))
        flips = [axis for axis, is_flipped in ((2, n & 2), (3, n & 1)) if is_flipped]
        seen = torch.cat([stepped, shows_step * (stepped - stabiliser.compress(x))], 1).roll((down, across), (2, 3)).flip(flips)
        seen = seen.mT if turns else seen  # so that a border runs either way
        x = denoise(weights, seen[:, :3], level, grey, seen[:, 3:])
        x = stabiliser.expand((x.mT if turns else x).flip(flips).roll((-down, -across), (2, 3)))
    return x
