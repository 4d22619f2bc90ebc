"""Searches from coarse to fine, each halted between two rounds. The estimator learns from the states that it reaches itself."""
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from camera import Array
from estimator_network import about_origin, bridged
from estimator_shots import shrunk
from network import Tensor
from prior_shots import Random
from scipy import fft
from scipy.ndimage import center_of_mass, map_coordinates
from simulator import kernels


class Format(NamedTuple):
    """The sides of a window, of a kernel's frame and of their plane; and how many make a batch."""
    window: int
    frame: int
    plane: int
    batch: int


FORMATS = [Format(32, 16, 48, 16), Format(48, 16, 64, 10), Format(72, 24, 96, 6), Format(104, 32, 140, 4), Format(152, 40, 192, 2),
           Format(208, 56, 256, 1), Format(296, 88, 384, 1)]


def transfer_at(kernel: Array, factor: float, side: int) -> Tensor:
    """Of a kernel about its centroid, on a plane whose pixels are `factor` times as large."""
    down, across = (np.exp(-2j * np.pi * np.outer(frequencies, np.arange(len(kernel)) - centre) / factor)
                    for frequencies, centre in zip((fft.fftfreq(side), fft.rfftfreq(side)), center_of_mass(kernel)))
    return torch.from_numpy((down @ kernel @ across.T / kernel.sum()).astype("c8"))


def kernel_at(kernel: Array, factor: float, frame: int) -> Array:
    small = about_origin(torch.fft.irfft2(transfer_at(kernel, factor, 2 * frame)), frame).numpy()
    return small * (small > 0.03 * small.max())


def reframed(kernel: Array, zoom: float, frame: int) -> Tensor:
    """As kernel_reframe does it."""
    places = (np.indices((frame, frame)) - frame // 2) / zoom + np.round(center_of_mass(kernel))[:, None, None]
    framed = map_coordinates(kernel, places, order=1, mode="grid-constant") + 1e-12
    return torch.from_numpy(framed / framed.sum()).float()


def contrast_of(grey: Array) -> float:
    """Of the differences over four pixels, which pyramid_view brings to 0.1."""
    return float(np.sqrt(np.mean((grey[:-4, 4:] - grey[:-4, :-4]) ** 2 + (grey[4:, :-4] - grey[:-4, :-4]) ** 2))) + 1e-3


class Episode:
    """It is over when `format` is None."""

    def __init__(self, path: Path, random: Random) -> None:
        with np.load(path) as stored:
            planes, blurs, guess = stored["planes"].astype("f4"), stored["kernels"], stored["guess"]
        for _ in range(random.integers(4)):
            planes, blurs, guess = np.rot90(planes, 1, (1, 2)), np.rot90(np.rot90(blurs), 1, (2, 3)), np.rot90(guess)
        if random.random() < 0.5:
            planes, blurs, guess = planes[:, ::-1], blurs[::-1, :, ::-1], guess[::-1]
        self.planes, self.blurs, self.random = np.ascontiguousarray(planes), blurs, random
        middle = blurs[1, 1]
        self.size = 2 * abs(np.argwhere(middle > 0.02 * middle.max()) - center_of_mass(middle)).max()
        if random.random() < 0.3:
            guess = kernels(random.choice(["disk", "gaussian", "motion", "shake"]), max(self.size, 4) * 2 ** random.uniform(-1, 0.7), random)[1, 1]
        is_guessed = random.random() < 0.22 and np.isfinite(guess).all() and guess.max() > 0
        levels = [level for level in range(9) if self.formats_at(level) and (is_guessed or self.size / 2 ** (level / 2) < 11)]
        self.format: Format | None = None
        if levels:
            self.level = int(random.choice(levels[:5]))
            point = np.outer(*[np.exp(-np.arange(-2, 3) ** 2 / 0.72)] * 2)
            self.enter(kernel_at(guess, 2 ** (self.level / 2), FORMATS[-1].frame) if is_guessed else point, 1)

    def formats_at(self, level: int) -> list[Format]:
        factor = 2 ** (level / 2)
        return [each for each in FORMATS if level >= 0 and each.window <= min(self.planes.shape[1:]) / factor and self.size / factor + 2 < each.frame]

    def enter(self, kernel: Array, zoom: float) -> None:
        """Chooses a detailed window of the level, and the rounds to spend on it."""
        random, factor, formats = self.random, 2 ** (self.level / 2), self.formats_at(self.level)
        width, frame, side, _ = self.format = formats[min(int(random.choice([1, 1, 2])), len(formats) - 1)]
        shot, sharp, clipped = shrunk(self.planes, factor)
        corners = random.integers(np.array(shot.shape) - width + 1, size=(3, 2))
        top, left = max(corners, key=lambda corner: contrast_of(shot[corner[0] : corner[0] + width, corner[1] : corner[1] + width]))
        window = np.s_[top : top + width, left : left + width]
        gain, mean = 0.1 / contrast_of(shot[window] if random.random() < 0.7 else shot), shot[window].mean()
        about = np.roll(np.arange(side) - (side - width) // 2, -((side - width) // 2))
        sharp = sharp.take(top + about, 0, mode="clip").take(left + about, 1, mode="clip")
        self.shot, self.sharp, self.clipped = (torch.tensor(each).float() for each in (gain * (shot[window] - mean), gain * (sharp - mean), clipped[window]))
        down, across = (np.maximum(1 - abs(2 * (corner + width / 2) / length - np.arange(3)), 0) for corner, length in zip((top, left), shot.shape))
        self.true = np.einsum("i,j,ijkl->kl", down, across, self.blurs)
        self.transfer = transfer_at(self.true, factor, 2 * frame)
        self.kernel = reframed(kernel, zoom, frame)
        self.latent, self.move = bridged(self.shot, side), 0 * self.kernel
        self.rounds = random.integers(2, 5) if self.formats_at(self.level - 1) else random.integers(3, 10)

    def advance(self, kernel: Tensor, latent: Tensor, is_helped: bool) -> None:
        """One that is helped goes on to the next level from nearly the true kernel."""
        self.kernel, self.move, self.latent, self.rounds = kernel, kernel - self.kernel, latent, self.rounds - 1
        if self.rounds:
            return
        self.format, self.level = None, self.level - 1
        if self.formats_at(self.level) and self.random.random() > 0.08:
            found = kernel_at(self.true, 2 ** ((self.level + 1) / 2), len(kernel)) ** self.random.uniform(0.8, 1.3) if is_helped else kernel.numpy()
            self.enter(found, 2**0.5)
