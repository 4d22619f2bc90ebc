"""Camera raw."""
import os
import struct
from pathlib import Path

import numpy as np
import pytest
import tifffile
from camera import count_photons, demosaic, shake_path, through_lens, to_light, to_srgb, trace
from dng import write_dng
from PIL import Image
from scipy.ndimage import gaussian_filter
from support import copy, deblur, load, needs, psnr, refused, release_only, sample, save, with_little_memory

SOFT = gaussian_filter(sample("astronaut")[30:130, 150:290], (2, 2, 0))


@pytest.fixture(autouse=True)
def with_libraw():
    needs("dng")


@pytest.mark.parametrize("ending", ["tif", "png", "jpg"])
def test_it_is_developed_upright_with_its_white_balance_and_exif(ending):
    copy(write_dng("in.dng", to_light(SOFT), orientation=6), f"out.{ending}")
    exif = Image.open(f"out.{ending}").getexif()
    assert psnr(load(f"out.{ending}"), np.rot90(SOFT, -1)) > 36 and exif[271] == "A maker" and exif.get(274, 1) == 1


def test_a_shake_restores_better_from_raw_than_from_the_cameras_jpeg():
    kernel = trace(shake_path(15, 3), 19)
    np.savetxt("shake.csv", kernel, delimiter=",")
    blurred, sharp = through_lens(to_light(sample("astronaut")[:260, 100:360]), kernel)
    sensor = count_photons(blurred, 8000)
    deblur("restore", "-k", "shake.csv", write_dng("shot.dng", sensor), "raw.tif")
    save("shot.jpg", to_srgb(demosaic(sensor).clip(0, 1)), quality=92)
    deblur("restore", "-k", "shake.csv", "shot.jpg", "jpeg.png")
    deblur("restore", "-k", "shake.csv", "--linear", "shot.jpg", "linear.png")
    raw, jpeg, with_its_exact_curve = (psnr(load(name), to_srgb(sharp)) for name in ("raw.tif", "jpeg.png", "linear.png"))
    assert raw > jpeg + 1 and raw > with_its_exact_curve + 0.8


def test_a_batch_gives_16_bit_tiff_and_nothing_writes_to_a_raw_file():
    os.mkdir("photos")
    before = Path(write_dng("photos/a.DNG", to_light(SOFT))).read_bytes()
    deblur("restore", "-g", 1, "-o", "sharp", "photos")
    assert tifffile.imread("sharp/a.tif").dtype == "u2"
    for words in ("photos/a.DNG", "--overwrite photos/a.DNG", "--overwrite --csv photos/a.DNG out.png"):
        refused("restore", "-g", 1, "sharp/a.tif", *words.split(), status=2)
    assert Path("photos/a.DNG").read_bytes() == before


def test_a_truncated_file_is_an_error():
    whole = Path(write_dng("in.dng", to_light(SOFT))).read_bytes()
    for size in (len(whole) // 2, len(whole) - 200):
        Path("in.dng").write_bytes(whole[:size])
        assert "truncated" in refused("restore", "-g", 1, "in.dng", "out.png")


@release_only
def test_an_oversized_file_is_refused_from_its_header():
    contents = Path(write_dng("in.dng", to_light(SOFT))).read_bytes()
    for tag, side in ((256, 140), (257, 100)):
        contents = contents.replace(struct.pack("<HHII", tag, 4, 1, side), struct.pack("<HHII", tag, 4, 1, 12000))
    Path("in.dng").write_bytes(contents)
    assert "12000 x 12000" in refused("restore", "-j1", "-g", 1, "in.dng", "out.png", preexec_fn=with_little_memory)
