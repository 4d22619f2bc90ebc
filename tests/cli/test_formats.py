"""Pictures as other programs write them, and files that must never be lost."""
import os
import resource
import signal
import struct
import subprocess
import time
import zlib
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms, ImageOps
from support import BINARY, BUILD, deblur, has_feature, kernel_of, load, png_file, psnr, refused, release_only, sample, save, save_float, small_picture


def copied(source, target="out.png", *flags):
    deblur("blur", "-g", "1,1", source, target, *flags)
    return target


def picture():
    return Image.open(small_picture("source.png"))


@pytest.mark.parametrize("mode, how", [("1", {}), ("L", {}), ("L", {"transparency": 90}), ("LA", {}), ("RGB", {}), ("RGBA", {}),
                                       ("P", {}), ("P", {"transparency": 30})], ids=str)
def test_png_of_every_colour_type(mode, how):
    image = picture().convert(mode)
    if mode.endswith("A"):
        image.putalpha(picture().getchannel("B"))
    image.save("in.jpg", "PNG", **how)
    assert (np.asarray(Image.open(copied("in.jpg")).convert("RGBA")) == np.asarray(Image.open("in.jpg").convert("RGBA"))).all()


def test_interlaced_png_of_16_bits_with_a_harmless_flaw():
    values = np.random.default_rng(1).integers(0, 65536, (11, 13, 3)).astype(">u2")
    passes = [(0, 8, 0, 8), (0, 8, 4, 8), (4, 8, 0, 4), (0, 4, 2, 4), (2, 4, 0, 2), (0, 2, 1, 2), (1, 2, 0, 1)]
    rows = b"".join(b"\0" + row.tobytes() for y, dy, x, dx in passes for row in values[y::dy, x::dx])
    png_file("in.png", (13, 11, 16, 2, 0, 0, 1), rows, (b"iCCP", b"odd\0\0" + zlib.compress(b"no profile")))
    assert deblur("blur", "-g", "1,1", "in.png", "out.tif").stderr == ""
    assert (tifffile.imread("out.tif") == values).all()


@pytest.mark.parametrize("mode, how", [("RGB", {"progressive": True}), ("RGB", {"subsampling": 0}), ("RGB", {"subsampling": 1}),
                                       ("L", {}), ("CMYK", {})], ids=str)
def test_jpeg_of_every_kind(mode, how):
    picture().convert(mode).save("in.jpg", **how)
    assert psnr(np.asarray(Image.open(copied("in.jpg")).convert("RGB")) / 255, np.asarray(Image.open("in.jpg").convert("RGB")) / 255) > 50


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("ending", ["jpg", "png", "tif"])
def test_orientation_is_applied_once_and_metadata_carries_over(orientation, ending):
    exif = Image.Exif()
    exif.update({0x112: orientation, 0x10F: "A maker"})
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    picture().save("in.jpg", exif=exif, icc_profile=profile, dpi=(300, 300))
    result = Image.open(copied("in.jpg", f"out.{ending}", "--jpeg-quality", 100))
    assert result.getexif().get(0x112, 1) == 1
    assert result.getexif()[0x10F] == "A maker"
    assert result.info["icc_profile"] == profile
    assert round(result.info["dpi"][0]) == 300
    assert psnr(np.asarray(result) / 255, np.asarray(ImageOps.exif_transpose(Image.open("in.jpg"))) / 255) > 45


def test_colour_chunks_carry_over_and_losses_are_noted():
    gamma = (b"gAMA", struct.pack(">I", 70000))
    png_file("in.png", (1, 1, 16, 4, 0, 0, 0), b"\0\1\2\3\4", gamma)
    assert b"".join(gamma) in Path(copied("in.png")).read_bytes()
    notes = deblur("blur", "-g", "1,1", "in.png", "out.jpeg").stderr
    assert all(word in notes for word in ("alpha", "16 bits"))
    assert Image.open("out.jpeg").info.get("icc_profile") or "colour space cannot be told" in notes


def test_alpha_passes_through_unfiltered():
    image = picture()
    image.putalpha(picture().getchannel("G"))
    image.save("in.png")
    deblur("restore", "-d", 2, "in.png", "out.png")
    assert (load("out.png")[..., 3] == load("in.png")[..., 3]).all()


@pytest.mark.parametrize("kind", ["u1", "u2", "f4"])
@pytest.mark.parametrize("how", [{"rowsperstrip": 5}, {"tile": (16, 32)}, {"planarconfig": "separate"}, {"byteorder": ">"},
                                 {"bigtiff": True}, {"compression": "zlib", "tile": (16, 16), "planarconfig": "separate"}], ids=str)
def test_tiff_of_every_layout(kind, how):
    values = np.random.default_rng(1).uniform(0, 255 if kind == "u1" else 60000, (37, 41, 3)).astype(kind)
    tifffile.imwrite("in.tif", np.moveaxis(values, 2, 0) if "planarconfig" in how else values, photometric="rgb", **how)
    result = tifffile.imread(copied("in.tif", "out.TIFF"))
    assert result.dtype == values.dtype
    assert (result == values).all()


@pytest.mark.parametrize("compression", ["tiff_lzw", "packbits"])
def test_compressed_tiff(compression):
    picture().save("in.tif", compression=compression)
    assert (load(copied("in.tif")) == load("source.png")).all()


def test_white_is_zero_tiff():
    tifffile.imwrite("in.tif", np.array([[0, 55, 255]], "u1"), photometric="miniswhite")
    assert np.asarray(Image.open(copied("in.tif"))).tolist() == [[255, 200, 0]]


def test_a_picture_as_a_kernel():
    deblur("psf", "-m", "9,30", "kernel.png")
    assert abs(kernel_of("-k", "kernel.png") - kernel_of("-m", "9,30")).max() < 1e-5


def test_what_cannot_be_read_is_named():
    tifffile.imwrite("pages.tif", np.zeros((2, 8, 8), "u1"))
    Path("a.heic").write_bytes(b"\0\0\0\x18ftypheic" + bytes(40))
    Path("b.png").write_bytes(b"RIFF\0\0\0\0WEBPVP8 " + bytes(40))
    Path("empty.png").touch()
    save_float("nan.tif", np.full((4, 4), np.nan))
    for name, cause in (("pages.tif", "page"), ("a.heic", "HEIC"), ("b.png", "WebP"), ("empty.png", "empty"), ("missing.png", "No such")):
        line = refused("restore", "-d", 2, name, "out.png")
        assert name in line
        assert cause in line
    for command in (["restore", "-d", 2], ["blur", "-d", 2], ["-q", "-d", 2], ["psf", "-k"]):
        assert "NaN" in refused(*command, "nan.tif", "out.png")
    assert "NaN" in refused("metrics", "nan.tif", "nan.tif")


@pytest.mark.parametrize("ending", ["png", "jpg", "tif"])
def test_a_truncated_file_is_an_error(ending):
    path = Path(small_picture(f"in.{ending}"))
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    assert path.name in refused("restore", "-d", 2, path, "out.png")


def test_a_picture_past_the_limit_is_refused_from_its_header():
    assert "1600 megapixels" in refused("restore", "-d", 2, png_file("in.png", (40000, 40000, 8, 0, 0, 0, 0), b""), "out.png")


def limited(kind, amount):
    return lambda: resource.setrlimit(kind, (amount, amount))


@release_only
def test_a_picture_past_the_memory_is_refused_from_its_header():
    png_file("in.png", (10000, 10000, 8, 2, 0, 0, 0), b"")
    # A JPEG cannot be written in bands.
    assert "2400 MB" in refused("restore", "-d", 2, "in.png", "out.jpg", preexec_fn=limited(resource.RLIMIT_AS, 1 << 30))


@release_only
@pytest.mark.parametrize("megabytes", [60, 90, 130, 200, 300])
def test_short_memory_gives_the_result_or_one_line(megabytes):
    megabytes += 35 * any(map(has_feature, ("heic", "fits", "view")))  # what the optional libraries take to load
    save("in.png", np.tile(sample("astronaut"), (2, 2, 1)))
    run = subprocess.run([BINARY, "restore", "-q", "-j2", "-d", "2", "--preset", "fast", "in.png", "out.png"], text=True,
                         capture_output=True, preexec_fn=limited(resource.RLIMIT_AS, megabytes << 20))
    assert (run.returncode, Path("out.png").exists(), "memory" in run.stderr) in [(0, True, False), (1, False, True)], run.stderr


def test_bad_outputs_fail_before_the_work():
    small_picture()
    os.symlink("in.png", "link.png")
    assert deblur("restore", "-d", 2, "in.png", "nowhere/out.png", status=1).stdout == ""
    for arguments in (["./in.png"], ["link.png"], ["out.png", "--log", "in.png"]):
        assert "both an input and an output" in refused("restore", "-d", 2, "in.png", *arguments, status=2)
    assert "two outputs" in refused("restore", "-d", 2, "in.png", "out.png", "--log", "a.csv", "--csv", "./a.csv", status=2)


def test_a_full_disk_leaves_the_old_file():
    small_picture()
    Path("out.png").write_text("old")
    assert "out.png" in refused("blur", "-d", 1, "in.png", "out.png", preexec_fn=limited(resource.RLIMIT_FSIZE, 2000))
    assert Path("out.png").read_text() == "old"
    assert sorted(os.listdir()) == ["in.png", "out.png"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_the_write_leaves_a_whole_file(number):
    save_float("in.tif", np.random.default_rng(1).uniform(size=(1500, 1500)))
    Path("out.tif").write_text("old")
    process = subprocess.Popen([BINARY, "blur", "-g", "1,1", "in.tif", "out.tif"], preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
    time.sleep(0.02)
    while process.poll() is None and len(os.listdir()) == 2:
        pass
    process.send_signal(number)
    assert process.wait() in (0, -number)
    assert set(os.listdir()) - {"out.backup.tif"} == {"in.tif", "out.tif"}
    assert b"old" in (path.read_bytes() for path in Path().glob("out.*"))
    assert Path("out.tif").read_bytes() == b"old" or (load("out.tif") == load("in.tif")).all()


def test_pipes():
    deblur("-d", 2, "-n", 3, small_picture(), "out.png")
    run = deblur("-d", 2, "-n", 3, "-", "-", input=Path("in.png").read_bytes(), text=False)
    assert run.stdout == Path("out.png").read_bytes()
    assert b"PSNR" in run.stderr


def test_options_after_operands_in_a_locale_with_decimal_commas():
    german = {"LOCPATH": str(BUILD / "locales"), "LC_ALL": "de_DE.UTF-8"}
    run = deblur(small_picture(), "out.png", "-m", "5.5, -30", "-n", 1, env={**os.environ, **german, "POSIXLY_CORRECT": "1"})
    assert "-m 5.5,-30" in run.stdout
