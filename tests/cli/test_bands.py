"""A picture that is too large to hold is restored band by band. With little memory, a small one is."""
import os
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image
from support import deblur, kernel_of, load, photograph, psnr, refused, release_only, rows_of, run, sample, tags_of, with_little_memory

pytestmark = release_only
QUICK = ["restore", "-d", 3, "--preset", "fast", "-n", 2]
WIDTH, HEIGHT = 2000, 11000
STRIP = np.s_[4000:, 700:1100]


@pytest.fixture(scope="module")
def tall():
    """Its top is blank, so the noise must be measured elsewhere."""
    shot = np.round(255 * photograph(0.1 + 0.8 * sample("astronaut"), kernel_of("-d", 3), 3)[0]).astype(np.uint8)
    shot = np.pad(shot, ((0, HEIGHT - len(shot)), (0, WIDTH - len(shot)), (0, 0)), "symmetric")
    shot[:4000] = 200
    return shot


def test_bands_join_as_if_the_picture_were_held_whole(tall):
    tifffile.imwrite("in.tif", tall, tile=(256, 256), resolution=(300, 300), description="kept", metadata=None)
    deblur(*QUICK, "--log", "log.csv", "--csv", "run.csv", "in.tif", "out.png", preexec_fn=with_little_memory)
    tifffile.imwrite("strip.tif", tall[STRIP])
    deblur(*QUICK, "strip.tif", "whole.tif")
    inside = np.s_[50:, 50:-50]
    result, whole = np.asarray(Image.open("out.png"))[STRIP][inside] / 255, load("whole.tif")[inside]
    assert psnr(result, whole) > psnr(tall[STRIP][inside] / 255, whole) + 12
    assert abs(result - whole).mean(axis=(1, 2)).max() < 1.5 / 255, "a seam"
    assert float(rows_of("run.csv")[0]["noise"]) == pytest.approx(3, rel=0.15)
    assert [row["iteration"] for row in rows_of("log.csv")] == ["0", "1", "2"]
    assert tags_of("out.png")["EXIF:ImageDescription"] == "kept"
    deblur("psf", "-d", 1, "out.png")
    assert not list(Path().glob("out*~*")), "a sealed result needs no backup"


def test_a_png_with_alpha_becomes_a_tiff(tall):
    alpha = np.full((HEIGHT, WIDTH), 255, np.uint8)
    alpha[:4500] = 0
    Image.fromarray(np.dstack([tall, alpha])[:8000]).save("in.png", compress_level=0)
    deblur(*QUICK, "in.png", "out.tif", preexec_fn=with_little_memory)
    result = tifffile.imread("out.tif")
    assert (result[..., 3] == alpha[:8000]).all()
    assert (result[:4500, :, :3] == tall[:4500]).all()
    assert np.diff(result[5000:, :, 1].astype(np.int16)).std() > 1.1 * np.diff(tall[5000:8000, :, 1].astype(np.int16)).std()


def test_what_needs_the_picture_whole_is_refused_with_the_reason(tall):
    tifffile.imwrite("in.tif", np.tile(tall, (1, 2, 1)))
    assert "in bands with --auto" in refused("restore", "--auto", "in.tif", "out.png", preexec_fn=with_little_memory)
    assert "no PNG or TIFF" in refused(*QUICK, "in.tif", "out.jpg", preexec_fn=with_little_memory)
    Image.fromarray(tall).save("cut.png", compress_level=0)
    run("truncate", "-s", "-1000", "cut.png")
    assert "truncated" in refused(*QUICK, "cut.png", "out.png", preexec_fn=with_little_memory)
    assert sorted(os.listdir()) == ["cut.png", "in.tif"]
