"""Camera raw."""
import io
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
from support import copy, deblur, load, needs, psnr, refused, release_only, run, sample, save, tags_of, with_little_memory
from tiff_structure import EXIF, directory, exif_block

SOFT = gaussian_filter(sample("astronaut")[30:130, 150:290], (2, 2, 0))


@pytest.fixture(autouse=True)
def with_libraw():
    needs("dng")


@pytest.mark.parametrize("ending", ["tif", "png", "jpg"])
def test_it_is_developed_upright_with_its_white_balance_and_exif(ending):
    copy(write_dng("in.dng", to_light(SOFT), orientation=6), f"out.{ending}")
    exif = Image.open(f"out.{ending}").getexif()
    assert psnr(load(f"out.{ending}"), np.rot90(SOFT, -1)) > 36
    assert exif[271] == "A maker"
    assert exif.get(274, 1) == 1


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
    assert raw > jpeg + 1
    assert raw > with_its_exact_curve + 0.8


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


WIDTH, HEIGHT = 256, 64
COUNTS = np.random.default_rng(1).integers(600, 3000, (HEIGHT, WIDTH), "<u2").tobytes()
OWNER = {EXIF: {0xA430: b"The owner\0"}}


def write_tiff_raw(path, make, model, data=COUNTS, tags=(), magic=b"II*\0"):
    tags = {256: WIDTH, 257: HEIGHT, 258: 16, 259: 1, 262: 32803, 271: make + b"\0", 272: model + b"\0", 273: 1024, 277: 1, 279: len(data), **OWNER, **dict(tags)}
    Path(path).write_bytes((magic + b"\x08\0\0\0" + directory(tags, 8)).ljust(1024, b"\0") + data)
    return path


def write_rw2(path):
    tags = {1: b"0310", 2: WIDTH, 3: HEIGHT, 9: 1, 10: 12, 45: 4, 271: b"Panasonic\0", 272: b"DMC-X\0", 280: 1024, **OWNER}
    Path(path).write_bytes((b"IIU\0\x18\0\0\0" + bytes(16) + directory(tags, 24)).ljust(1024, b"\0") + b"\x11" * 0x8000)
    return path


def write_raf(path):
    Image.new("RGB", (16, 16)).save(preview := io.BytesIO(), "JPEG", exif=exif_block({271: b"FUJIFILM\0", 272: b"FinePix A\0", **OWNER}))
    jpeg = preview.getvalue()[:2] + preview.getvalue()[20:]  # a camera writes no JFIF marker
    sizes = struct.pack(">I4H", 1, 0x100, 4, HEIGHT, WIDTH)
    header = b"FUJIFILMCCD-RAW 0201".ljust(28, b"0") + b"FinePix A".ljust(56, b"\0") + struct.pack(">6I", 160, len(jpeg), 2048, len(sizes), 4096, len(COUNTS))
    Path(path).write_bytes(((header.ljust(160, b"\0") + jpeg).ljust(2048, b"\0") + sizes).ljust(4096, b"\0") + COUNTS)
    return path


@pytest.mark.parametrize("write", [lambda: write_tiff_raw("in.orf", b"OLYMPUS IMAGING CORP.", b"E-M5", COUNTS[: WIDTH * HEIGHT * 3 // 2], {258: 12}, magic=b"IIRO"), lambda: write_rw2("in.rw2"), lambda: write_raf("in.raf")],
                         ids=["orf", "rw2", "raf"])
def test_a_raw_that_is_no_tiff_keeps_its_exif(write):
    copy(write(), "out.tif")
    tags = tags_of("out.tif")
    assert tags["EXIF:OwnerName"] == "The owner"
    assert tags["EXIF:Make"].upper().startswith(("OLYMPUS", "PANASONIC", "FUJIFILM"))


@pytest.mark.parametrize("lost", [1, WIDTH, WIDTH * HEIGHT // 3])
def test_truncation_is_found_where_the_decoder_does_not_notice_it(lost):
    data = np.random.default_rng(2).bytes(WIDTH * HEIGHT)
    whole = Path(write_tiff_raw("in.arw", b"SONY", b"ILCE-6000", data, {258: 8, 259: 32767})).read_bytes()
    assert copy("in.arw", "whole.tif") == ""
    Path("in.arw").write_bytes(whole[:-lost - 3])
    assert "truncated" in refused("restore", "-g", 1, "in.arw", "out.tif")


def test_an_unknown_camera_gets_a_warning():
    assert "does not know this camera" in copy(write_tiff_raw("in.nef", b"A maker", b"A model"), "out.tif", "-q")
    assert copy(write_dng("in.dng", to_light(SOFT)), "out.tif") == ""


@pytest.mark.parametrize("name, start", [("in.iiq", b"a preview"), ("in.dat", b"IIIICwaR")])
def test_the_preview_of_a_raw_is_never_taken_for_it(name, start):
    Path(name).write_bytes(b"II*\0\x48\0\0\0" + start.ljust(64, b"\0") + directory({256: 8, 257: 8, 258: 8, 262: 1, 273: 8, 279: 64}, 72))
    assert "camera raw" in refused("restore", "-g", 1, name, "out.png")


def test_the_tags_say_srgb_whatever_the_camera_was_set_to():
    run("exiftool", "-overwrite_original", "-InteropIndex#=R03", "-ColorSpace#=65535", write_dng("in.dng", to_light(SOFT)))
    copy("in.dng", "out.jpg")
    tags = tags_of("out.jpg")
    assert (tags["EXIF:InteropIndex"], tags["EXIF:ColorSpace"]) == ("R98", 1)
    assert psnr(load("out.jpg"), SOFT) > 35


def opcodes(tag, *listed):
    contents = struct.pack(">I", len(listed)) + b"".join(struct.pack(">4I", kind, 0x01030000, 0, len(values)) + values for kind, values in listed)
    return [(tag, 7, len(contents), contents)]


def gain_map(gain_at, top, left, pitch, plane=0):
    points = gain_at(*np.mgrid[0:1:17j, 0:1:17j])
    return 9, struct.pack(">10I4dI", top, left, *SOFT.shape[:2], plane, 1, pitch, pitch, 17, 17, 1 / 16, 1 / 16, 0, 0, 1) + points.astype(">f4").tobytes()


def shading(strength):
    return lambda y, x: 1 + strength * ((y - 0.4) ** 2 + (x - 0.5) ** 2)


def radial_shading(y, x):
    return 1 + 0.9 * ((100 * (y - 0.5)) ** 2 + (140 * (x - 0.5)) ** 2) / (50**2 + 70**2)


COLOUR_SHADING = [shading(3), shading(2), shading(1)]


@pytest.mark.parametrize("gains, tags", [
    (COLOUR_SHADING, opcodes(51009, *(gain_map(COLOUR_SHADING[y + x], y, x, 2) for y in (0, 1) for x in (0, 1)))),
    (COLOUR_SHADING, opcodes(51022, *(gain_map(COLOUR_SHADING[plane], 0, 0, 1, plane) for plane in range(3)))),
    ([radial_shading] * 3, opcodes(51022, (3, struct.pack(">7d", 0.9, 0, 0, 0, 0, 0.5, 0.5)))),
], ids=["mosaic", "colours", "radial"])
def test_the_shading_of_a_lens_is_undone(gains, tags):
    y, x = (np.indices(SOFT.shape[:2]) + 0.5) / np.reshape(SOFT.shape[:2], (2, 1, 1))
    assert copy(write_dng("shaded.dng", to_light(SOFT) / np.dstack([gain(y, x) for gain in gains]), more_tags=tags), "out.tif") == ""
    copy(write_dng("even.dng", to_light(SOFT)), "even.tif")
    assert psnr(load("out.tif"), load("even.tif")) > 48


def test_another_lens_correction_gets_a_note():
    assert "lens" in copy(write_dng("in.dng", to_light(SOFT), more_tags=opcodes(51022, (1, bytes(68)))), "out.tif")
