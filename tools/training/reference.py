"""usage: reference.py WEIGHTS OUTPUT

Stores what PyTorch makes of a small input, for tests/unit/test_network.c: as floats, 16 x 24 pixels of each of three planes,
then a solver's step, and then the planes denoised at the level 0.1.
"""
import sys
from pathlib import Path

import network
import numpy as np
import prior_network
import torch

if __name__ == "__main__":
    down, across = np.indices((16, 24))
    random, one = np.random.default_rng(1), torch.ones(1, 1, 1, 1)
    planes = (across + down > 17) * np.array([0.6, 0.3, -0.2])[:, None, None] + random.normal(0.3, 0.1, (3, 16, 24))
    noisy, step = (torch.tensor(each[None], dtype=torch.float32) for each in (planes, random.normal(0, 0.05, planes.shape)))
    denoised = prior_network.denoise(network.load(Path(sys.argv[1]), prior_network.LAYERS), noisy, 0.1 * one, 0 * one, step)
    torch.cat([noisy, step, denoised]).numpy().astype("<f4").tofile(sys.argv[2])
