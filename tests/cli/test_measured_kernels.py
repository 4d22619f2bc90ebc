"""Kernels as people have them, and Moffat's profile."""
import numpy as np
import pytest
import tifffile
from scipy.signal import fftconvolve
from support import deblur, kernel_of, load, photograph, psnr, rows_of, sample, save, save_float, shake_kernel


def likeness(a, b):
    return fftconvolve(a, b[::-1, ::-1]).max() / np.linalg.norm(a) / np.linalg.norm(b)


def told(path):
    return deblur("psf", "-k", path, "-").stderr


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_bead_loses_its_background(seed):
    random, true = np.random.default_rng(seed), kernel_of("-g", 2)
    top, left = random.integers(8, 20, 2)
    bead = np.zeros((41, 45))
    bead[top : top + 13, left : left + 13] = 5e4 * true
    tifffile.imwrite("bead.tif", (random.poisson(bead + 40) + 100).astype("u2"))
    kernel = kernel_of("-k", "bead.tif")
    centroid = [(kernel * axis).sum() for axis in np.indices(kernel.shape)]
    assert likeness(kernel, true) > 0.995
    assert kernel.max() == pytest.approx(true.max(), rel=0.08)
    assert centroid == pytest.approx(np.array(kernel.shape) // 2, abs=0.05)
    assert "background" in told("bead.tif")
    assert kernel_of("-k", "bead.tif", "--exact-blur") == pytest.approx(load("bead.tif") / load("bead.tif").sum())


@pytest.mark.parametrize("side", [32, 255, 1200])
@pytest.mark.parametrize("in_corner", [False, True])
def test_padding_and_a_centre_in_the_corner_do_not_change_the_blur(side, in_corner):
    true, padded = kernel_of("-m", "9,30", "-g", 1), np.zeros((side, side))
    top, left = side // 2 - np.array(true.shape) // 2
    padded[top : top + true.shape[0], left : left + true.shape[1]] = true
    save_float("padded.tif", np.fft.ifftshift(padded) if in_corner else padded)
    kernel = kernel_of("-k", "padded.tif")
    top, left = np.array(kernel.shape) // 2 - np.array(true.shape) // 2
    assert kernel[top : top + true.shape[0], left : left + true.shape[1]] == pytest.approx(true, abs=1e-7)
    assert max(kernel.shape) <= 32
    assert ("corner" in told("padded.tif")) == in_corner


@pytest.mark.parametrize("seed", range(12))
def test_an_ordinary_kernel_is_taken_as_it_is(seed):
    random = np.random.default_rng(seed)
    kernel = [shake_kernel(seed, 9 + 4 * seed), random.random(random.integers(1, 20, 2)), kernel_of("--moffat", 2 + seed),
              np.eye(3 + seed)][seed % 4]
    np.savetxt("kernel.csv", kernel, delimiter=",")
    assert kernel_of("-k", "kernel.csv") == pytest.approx(kernel / kernel.sum())
    assert told("kernel.csv") == ""


@pytest.mark.parametrize("text, beta", [("6", 2.5), ("6,4", 4)])
def test_moffat_has_its_width_and_its_wings(text, beta):
    kernel = kernel_of("--moffat", text)
    profile = kernel[len(kernel) // 2, len(kernel) // 2 :] / kernel.max()
    assert profile[3] == pytest.approx(0.5)
    assert profile[9] == pytest.approx((1 + 9 * (2 ** (1 / beta) - 1)) ** -beta)


def test_moffat_in_a_manifest_and_as_a_family():
    shot, sharp = photograph(sample("astronaut")[:330, 100:430], kernel_of("--moffat", 5))
    save("shot.png", shot)
    with open("jobs.csv", "w") as manifest:
        manifest.write("out.png,shot.png,moffat 5\n")
    deblur("restore", "--manifest", "jobs.csv", "--csv", "runs.csv")
    assert psnr(load("out.png"), sharp) > psnr(shot, sharp) + 3
    assert rows_of("runs.csv")[0]["blurs"].startswith("moffat 5")
    flag, values = deblur("estimate", "--auto=moffat", "shot.png").stdout.split()[:2]
    assert flag == "--moffat"
    assert float(values.split(",")[0]) == pytest.approx(5, rel=0.2)
