"""usage: reference.py prior|map WEIGHTS OUTPUT

Stores, as floats, a small input and what PyTorch makes of it, for the tests in tests/unit.
"""
import sys
from pathlib import Path

import blur_map
import network
import numpy as np
import prior_network
import torch
from network import Tensor
from scipy.ndimage import gaussian_filter
from torch.nn import functional as F


def of_prior(weights: Path) -> Tensor:
    """16 x 24 pixels of each of three planes, then a solver's step, and then the planes denoised at the level 0.1."""
    down, across = np.indices((16, 24))
    random, one = np.random.default_rng(1), torch.ones(1, 1, 1, 1)
    planes = (across + down > 17) * np.array([0.6, 0.3, -0.2])[:, None, None] + random.normal(0.3, 0.1, (3, 16, 24))
    noisy, step = (torch.tensor(each[None], dtype=torch.float32) for each in (planes, random.normal(0, 0.05, planes.shape)))
    denoised = prior_network.denoise(network.load(weights, prior_network.MODEL), noisy, 0.1 * one, 0 * one, step)
    return torch.cat([noisy, step, denoised])


def of_map(weights: Path) -> Tensor:
    """32 x 64 grey pixels, and then, of their 8 x 16 cells, the probability of each kind and the sigmas."""
    random = np.random.default_rng(1)
    grey = (gaussian_filter(np.kron(random.random((4, 8)), np.ones((8, 8))), (0.5, 1.2)) + random.normal(0, 0.005, (32, 64))).astype("f4")
    features = torch.from_numpy(blur_map.features_of(grey)).float()[None]
    output = network.run(blur_map.MODEL, network.load(weights, blur_map.MODEL), F.pad(features, (1,) * 4))[0]
    return torch.cat([each.flatten() for each in (torch.from_numpy(grey), output[:3].softmax(0), output[3].exp())])


if __name__ == "__main__":
    {"prior": of_prior, "map": of_map}[sys.argv[1]](Path(sys.argv[2])).numpy().astype("<f4").tofile(sys.argv[3])
