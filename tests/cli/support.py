"""Runs the real binary, and makes shots without its help."""
import csv
import functools
import io
import json
import os
import resource
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy.ndimage import gaussian_filter, gaussian_filter1d
from scipy.signal import fftconvolve

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("DEBLUR_BUILD", ROOT / "build")).resolve()
BINARY = BUILD / "deblur"
IMAGES = ROOT / "images"
SAMPLES = ["astronaut", "camera", "chelsea", "coffee", "text"]
THREE = ["-g", "9,4", "-d", "6", "-m", "21,11"]
SOLVERS = ["viscosity", "tseng", "mann-tseng", "pmica", "cesaro", "halpern-cesaro", "hybrid", "forward-backward", "fista"]

release_only = pytest.mark.skipif(
    "DEBLUR_SANITIZED" in os.environ, reason="adds no path under the sanitizers, or cannot run with them"
)


def deblur(*arguments, status=0, **how):
    how.setdefault("text", True)
    done = subprocess.run([BINARY, *map(str, arguments)], capture_output=True, timeout=300, **how)
    assert done.returncode == status, done.stderr
    return done


def refused(*arguments, status=1, **how):
    """The one line that the command fails with."""
    lines = deblur(*arguments, status=status, **how).stderr.splitlines()
    assert len(lines) == 1, lines
    assert lines[0].startswith("deblur: error: "), lines
    return lines[0]


def load(path):
    values = tifffile.imread(path) if str(path).endswith(".tif") else np.asarray(Image.open(path))
    return values / {"u1": 255, "u2": 65535, "i4": 65535}.get(values.dtype.str[1:], 1.0)


def save(path, values, **how):
    Image.fromarray(np.round(np.clip(values, 0, 1) * 255).astype(np.uint8)).save(path, **how)
    return path


def save_float(path, values):
    tifffile.imwrite(path, values.astype(np.float32), photometric="rgb" if values.ndim == 3 else "minisblack")
    return path


def sample(name):
    return load(IMAGES / f"{name}.png")


def rows_of(path):
    with open(path, newline="", encoding="utf-8") as table:
        return list(csv.DictReader(table))


def psnr(a, b):
    return -10 * np.log10(max(np.mean((a - b) ** 2), 1e-30))


def psnr_up_to_shift(picture, sharp, reach=4, border=16):
    core = np.s_[border:-border, border:-border]
    shifts = range(-reach, reach + 1)
    return max(psnr(np.roll(picture, (y, x), (0, 1))[core], sharp[core]) for y in shifts for x in shifts)


def kernel_of(*flags):
    return np.loadtxt(io.StringIO(deblur("psf", *flags, "-").stdout), delimiter=",", ndmin=2)


def shake_kernel(seed, side):
    """The trace of a smooth random path."""
    path = np.cumsum(gaussian_filter1d(np.random.default_rng(seed).normal(size=(400, 2)), 25, axis=0), axis=0)
    path -= path.mean(axis=0)
    path *= (side / 2 - 2) / abs(path).max()
    kernel = gaussian_filter(np.histogram2d(*path.T, side, [[-side / 2, side / 2]] * 2)[0], 0.5)
    return kernel / kernel.sum()


def photograph(scene, kernel, noise=1.0, seed=1, border=16):
    """A shot with light from outside its frame, and the sharp picture of that frame."""
    rows, columns = kernel.shape
    blurred = fftconvolve(scene, kernel.reshape(kernel.shape + (1,) * (scene.ndim - 2)), axes=(0, 1))
    blurred = blurred[rows // 2 :, columns // 2 :][: scene.shape[0], : scene.shape[1]]
    frame = np.s_[border:-border, border:-border]
    return blurred[frame] + np.random.default_rng(seed).normal(0, noise / 255, blurred[frame].shape), scene[frame]


def small_picture(path="in.png", name="astronaut", side=48):
    return save(path, sample(name)[100 : 100 + side, 180 : 188 + side])


def png_file(path, header, rows, *chunks):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    every = [(b"IHDR", struct.pack(">IIBBBBB", *header)), *chunks, (b"IDAT", zlib.compress(rows)), (b"IEND", b"")]
    Path(path).write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*item) for item in every))
    return path


@functools.cache
def has_feature(ending):
    """The optional libraries may be left out of a build."""
    libraries = [library["name"] for library in json.loads((BUILD / "meson-info/intro-dependencies.json").read_text())]
    return {"webp": "libwebpmux", "heic": "libheif", "avif": "libheif", "fits": "cfitsio", "view": "libmicrohttpd",
            "icc": "lcms2", "dng": "libraw_r"}[ending] in libraries


def needs(*endings):
    if not all(map(has_feature, endings)):
        pytest.skip("built without its library")


def copy(source, target, *flags):
    """Through no blur. Returns what the command said."""
    return deblur("blur", "-g", "1,1", source, target, *flags).stderr


def with_little_memory():
    """For `preexec_fn`."""
    resource.setrlimit(resource.RLIMIT_AS, (700 << 20,) * 2)


def run(*command):
    """Another program's output."""
    return subprocess.run(list(map(str, command)), check=True, capture_output=True).stdout


def tags_of(path):
    return json.loads(run("exiftool", "-j", "-G", "-n", path))[0]
