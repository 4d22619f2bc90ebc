"""HEIC and AVIF whose colour has half the size, as phones write them."""
from pathlib import Path

import numpy as np
import pytest
from support import copy, load, needs, psnr, refused, run

SIDE = 128


@pytest.fixture(autouse=True)
def with_libheif():
    needs("heic")


def chroma_at(y, x):
    return 40 * np.sin(x / 4) * np.cos(y / 9), 40 * np.cos(y / 4) * np.sin(x / 7)


def write_y4m(place, kind):
    """Returns the scene, of which the file has the chroma at `place` in each square of four pixels."""
    y, x = np.indices((SIDE, SIDE))
    samples = chroma_at(y[::2, ::2] + place[1], x[::2, ::2] + place[0])
    planes = np.full((SIDE, SIDE), 128, "u1").tobytes() + np.round(128 + np.array(samples)).astype("u1").tobytes()
    Path("in.y4m").write_bytes(f"YUV4MPEG2 W{SIDE} H{SIDE} F25:1 C{kind} XCOLORRANGE=FULL\nFRAME\n".encode() + planes)
    blue, red = chroma_at(y, x)
    return (128 + np.dstack([1.402 * red, -0.344136 * blue - 0.714136 * red, 1.772 * blue])) / 255


def assert_read_as(path, scene):
    """Repeated samples give 33 dB, and samples half a pixel off 36."""
    copy(path, "out.png")
    assert psnr(load("out.png")[2:-2, 2:-2], scene[2:-2, 2:-2]) > 44


@pytest.mark.parametrize("location, place", [(None, (0.5, 0.5)), (0, (0, 0.5)), (1, (0.5, 0.5)), (2, (0, 0)), (5, (0.5, 1))])
def test_the_chroma_of_a_heic_is_interpolated_where_its_stream_says(location, place):
    scene = write_y4m(place, "420jpeg")
    stated = [] if location is None else ["-p", f"x265:chromaloc={location}"]
    run("heif-enc", "-p", "lossless=true", *stated, "in.y4m", "-o", "in.heic")
    assert_read_as("in.heic", scene)


@pytest.mark.parametrize("grid", [[], ["--grid", "2x2"]], ids=["whole", "tiles"])
@pytest.mark.parametrize("position, place", [(0, (0.5, 0.5)), (1, (0, 0.5)), (2, (0, 0))])
def test_the_chroma_of_an_avif_likewise(grid, position, place):
    scene = write_y4m(place, "420jpeg")
    run("avifenc", "-s", 10, "--min", 0, "--max", 0, *grid, "in.y4m", "in.avif")
    contents = bytearray(Path("in.avif").read_bytes())
    flags = contents.index(b"av1C") + 6
    contents[flags] = contents[flags] & ~3 | position
    Path("in.avif").write_bytes(contents)
    assert_read_as("in.avif", scene)


def test_a_file_that_an_old_libheif_cannot_open_gets_advice():
    """As in a photo of iOS 18, an item refers to something that is no picture to libheif before 1.18."""
    if tuple(map(int, run("pkg-config", "--modversion", "libheif").split(b"."))) >= (1, 18, 2):
        pytest.skip("this libheif reads such files")
    write_y4m((0, 0), "420jpeg")
    run("heif-enc", "in.y4m", "-o", "in.heic")
    run("exiftool", "-overwrite_original", "-EXIF:ISO=100", "in.heic")
    contents = bytearray(Path("in.heic").read_bytes())
    contents[contents.index(b"cdsc") + 9] = 77
    Path("in.heic").write_bytes(contents)
    assert "iOS 18" in refused("restore", "-d", 2, "in.heic", "out.png")
