"""What phones and photographers put in their files. avifdec, ExifTool and PIL's Little CMS are the witnesses."""
import io
import os
import struct
import xml.dom.minidom
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms
from support import copy, deblur, has_feature, load, needs, png_file, psnr, refused, run, small_picture, tags_of


def avif(source, *flags):
    needs("avif")
    run("avifenc", "-s", 10, "--min", 0, "--max", 4, *flags, source, "in.avif")
    return "in.avif"


def as_avifdec_reads(path):
    """It neither turns nor mirrors."""
    run("avifdec", "-d", 8, path, "witness.png")
    return np.asarray(Image.open("witness.png").convert("RGBA")) / 255


def as_we_read(path):
    copy(path, "out.png", "--depth", 8)
    return np.asarray(Image.open("out.png").convert("RGBA")) / 255


def with_alpha():
    picture = Image.open(small_picture(side=64))
    picture.putalpha(picture.getchannel("G"))
    picture.save("in.png")
    return "in.png"


@pytest.mark.parametrize("flags, turn", [
    ("-d 10 -y 400 -r limited", np.array), ("-d 8 -y 400 -r limited", np.array), ("-d 10 -y 444 -r limited", np.array),
    ("--irot 2", lambda picture: np.rot90(picture, 2)), ("-d 10 --imir 1", np.fliplr), ("--irot 1 --imir 0", lambda picture: np.flipud(np.rot90(picture))),
], ids=lambda each: each if isinstance(each, str) else "")
def test_an_avif_is_read_as_avifdec_reads_it(flags, turn):
    assert psnr(as_we_read(avif(with_alpha(), *flags.split())), turn(as_avifdec_reads("in.avif"))) > 45


def test_a_turn_is_found_anywhere_in_the_file_and_overrules_exif():
    exif = Image.Exif()
    exif[0x112] = 6
    Image.open(small_picture(side=64)).save("in.jpg", exif=exif, quality=100)
    contents = Path(avif("in.jpg", "--irot", 3)).read_bytes()
    start = contents.index(b"meta") - 4
    meta = contents[start : start + int.from_bytes(contents[start : start + 4], "big")]
    Path("in.avif").write_bytes(contents.replace(meta, meta[:4] + b"free" + bytes(len(meta) - 8)) + struct.pack(">I4s", 70008, b"free") + bytes(70000) + meta)
    assert psnr(as_we_read("in.avif"), np.rot90(as_avifdec_reads("in.avif"), 3)) > 45


def test_an_animated_avif_is_refused():
    assert "animated" in refused("blur", "-g", 1, avif(small_picture(), "in.png"), "out.png")


def test_16_bits_with_alpha_become_an_avif():
    needs("avif")
    tifffile.imwrite("in.tif", np.asarray(Image.open(with_alpha()), "u2") * 257, photometric="rgb", extrasamples=[2])
    copy("in.tif", "out.avif")
    assert psnr(as_avifdec_reads("out.avif"), load("in.png")) > 40


def as_shown(path):
    """In sRGB."""
    if path.endswith(".avif"):
        run("avifdec", path, path := "shown.png")
    picture = Image.open(path)
    profile = ImageCms.ImageCmsProfile(io.BytesIO(picture.info["icc_profile"]))
    return np.asarray(ImageCms.profileToProfile(picture.convert("L" if picture.mode == "L" else "RGB"), profile, ImageCms.createProfile("sRGB"), outputMode="RGB"))


@pytest.mark.parametrize("ending", ["jpg", "png", "tif"])
def test_display_p3_looks_the_same_in_other_formats(ending):
    Image.new("RGB", (16, 16), (234, 51, 35)).save("in.png")  # sRGB's red
    said = copy(avif("in.png", "--cicp", "12/13/6"), f"out.{ending}")
    if has_feature("icc"):
        assert as_shown(f"out.{ending}")[8, 8] == pytest.approx([255, 0, 0], abs=16)
    else:
        assert ending == "png" or "Little CMS" in said


def grey_profile(lights):
    curve = struct.pack(f">4s4xI{len(lights)}H", b"curv", len(lights), *np.round(65535 * lights).astype(int))
    d50 = struct.pack(">3I", 63190, 65536, 54061)
    header = struct.pack(">I4x4s4s4s4s12x4s28x12s48x", 176 + len(curve), b"\2\x10", b"mntr", b"GRAY", b"XYZ ", b"acsp", d50)
    return header + struct.pack(">I4sII4sII4s4x", 2, b"wtpt", 156, 20, b"kTRC", 176, len(curve), b"XYZ ") + d50 + curve


S_CURVE = (1 - np.cos(np.linspace(0, np.pi, 256))) / 2


@pytest.mark.parametrize("ending", ["webp", "avif"])
def test_a_grey_profile_and_the_resolution_go_where_grey_is_stored_as_rgb(ending):
    needs(ending, "icc")
    Image.open(small_picture()).convert("L").save("in.png", icc_profile=grey_profile(S_CURVE), dpi=(300, 300))
    copy("in.png", f"out.{ending}", "--jpeg-quality", 100)
    copy(f"out.{ending}", "back.tif")
    assert abs(as_shown(f"out.{ending}") - as_shown("in.png").astype(int)).max() <= 2
    assert Image.open("back.tif").info["dpi"] == pytest.approx((300, 300), abs=0.1)


def test_linear_light_follows_a_curve_that_is_no_power():
    Path("mean.csv").write_text("1 1")
    Image.fromarray(np.array([[40, 200]], "u1")).save("in.png", icc_profile=grey_profile(S_CURVE))
    arguments = "blur", "-k", "mean.csv", "--linear", "--depth", 32, "in.png", "out.tif"
    if has_feature("icc"):
        deblur(*arguments)
        assert load("out.tif") == pytest.approx(np.full((1, 2), np.arccos(1 - S_CURVE[[40, 200]].sum()) / np.pi), abs=0.001)
    else:
        assert "Little CMS" in refused(*arguments)


def test_a_pngs_gamma_becomes_a_profile():
    needs("icc")
    png_file("in.png", (8, 8, 8, 0, 0, 0, 0), (b"\0" + b"\x40" * 8) * 8, (b"gAMA", struct.pack(">I", 100000)))
    copy("in.png", "out.jpg")
    assert as_shown("out.jpg")[4, 4] == pytest.approx([137] * 3, abs=2)


def test_a_lossless_webp_stays_so_in_a_batch():
    needs("webp")
    Image.open(small_picture()).save("in.webp", lossless=True)
    deblur("restore", "-d", 2, "-o", "sharp", "in.webp", "in.png")
    assert (load("sharp/in.webp") == load("sharp/in.png")).all()
    deblur("restore", "-d", 2, "--jpeg-quality", 60, "in.webp", "small.webp")
    assert os.path.getsize("small.webp") < os.path.getsize("sharp/in.webp") / 2


CREDITS = {"XMP:Creator": "A. Photographer", "XMP:Rights": "© 2024 <all> & more", "XMP:Description": "A caption", "XMP:Subject": "harbour", "XMP:Rating": 5,
           "XMP:ProjectionType": "equirectangular", "IPTC:CopyrightNotice": "(c) 2024", "IPTC:Keywords": "boats"}


@pytest.mark.parametrize("ending", ["jpg", "png", "tif", "webp", "avif"])
def test_the_credits_are_kept_in_every_format_that_holds_them(ending):
    needs(*{ending} & {"webp", "avif"})
    run("exiftool", "-overwrite_original", *(f"-{name}={value}" for name, value in CREDITS.items()), small_picture("in.jpg"))
    said = copy("in.jpg", f"out.{ending}")
    copy(f"out.{ending}", "back.jpg")
    held = {name: value for name, value in CREDITS.items() if name.startswith("XMP") or ending not in ("webp", "avif")}
    assert held.items() <= tags_of(f"out.{ending}").items()
    assert held.items() <= tags_of("back.jpg").items()
    assert ("IPTC" in said) == (held != CREDITS)


@pytest.mark.parametrize("form", [[], ["-api", "compact=shorthand"]], ids=["elements", "attributes"])
def test_xmp_keeps_no_preview_and_no_stale_size(form):
    stale = {"XMP-tiff:ImageWidth": 56, "XMP-tiff:Orientation#": 6, "XMP-exif:ExifImageWidth": 56, "XMP-xmp:ThumbnailImage<": small_picture("preview.jpg"),
             "IPTC:ObjectPreviewData<": "preview.jpg", "XMP-GPano:CroppedAreaImageWidthPixels": 56, "XMP-GPano:CroppedAreaLeftPixels": 100, "XMP:Rating": 3}
    run("exiftool", "-overwrite_original", *form, *(f"-{name}={value}" for name, value in stale.items()), small_picture("in.jpg"))
    deblur("restore", "-d", 1, "--crop", "30x20+4+5", "in.jpg", "out.jpg")
    xml.dom.minidom.parseString(run("exiftool", "-b", "-XMP", "out.jpg"))
    kept = {name: value for name, value in tags_of("out.jpg").items() if name.startswith(("XMP:", "IPTC:")) and not name.endswith(("Toolkit", "Version"))}
    assert kept == {"XMP:Rating": 3, "XMP:CroppedAreaImageWidthPixels": 30, "XMP:CroppedAreaLeftPixels": 104}


FACES = {"XMP-MP:RegionPersonDisplayName": "Someone", "XMP-MP:RegionRectangle": "0.8, 0.8, 0.1, 0.1", "XMP-mwg-rs:RegionName": "Someone",
         "XMP-iptcExt:PersonInImage": "Someone", "XMP:Rating": 3}


def test_a_crop_names_nobody_and_the_whole_picture_still_does():
    run("exiftool", "-overwrite_original", *(f"-{name}={value}" for name, value in FACES.items()), small_picture("in.jpg"))
    assert "faces" in deblur("restore", "-d", 1, "--crop", "20x20+0+0", "in.jpg", "crop.jpg").stderr
    assert b"Someone" not in Path("crop.jpg").read_bytes()
    assert tags_of("crop.jpg")["XMP:Rating"] == 3
    copy("in.jpg", "whole.jpg")
    assert Path("whole.jpg").read_bytes().count(b"Someone") == 3


def with_all_metadata():
    Image.open(small_picture()).save("in.jpg", icc_profile=ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes(), dpi=(300, 300))
    tags = {**CREDITS, "EXIF:Artist": "A. Photographer", "EXIF:ISO": 200, "GPS:GPSLatitude": 12.5, "EXIF:XPTitle": "A title"}
    run("exiftool", "-overwrite_original", *(f"-{name}={value}" for name, value in tags.items()), "in.jpg")
    return "in.jpg"


@pytest.mark.parametrize("ending", ["jpg", "png", "tif", "webp", "avif"])
def test_a_sealed_file_is_valid_and_other_tools_can_edit_it(ending):
    needs(*{ending} & {"webp", "avif"})
    copy(with_all_metadata(), output := f"out.{ending}")
    contents = Path(output).read_bytes()
    if ending == "webp":
        assert int.from_bytes(contents[4:8], "little") + 8 == len(contents)
    assert b"railer" not in run("exiftool", "-validate", "-warning", "-a", output)
    run("exiftool", "-overwrite_original", "-XMP:Label=edited", output)
    assert {"XMP:Label": "edited", "EXIF:ISO": 200, "EXIF:GPSLatitude": 12.5, "EXIF:XPTitle": "A title"}.items() <= tags_of(output).items()


@pytest.mark.parametrize("ending", ["jpg", "png", "tif", "webp", "avif"])
def test_strip_leaves_only_the_colour_profile(ending):
    needs(*{ending} & {"webp", "avif"})
    assert copy(with_all_metadata(), output := f"out.{ending}", "--strip") == ""
    tags = tags_of(output)
    assert "ICC_Profile:ProfileDescription" in tags
    assert not [name for name in tags if name.startswith(("XMP", "IPTC")) or name.endswith(("Artist", "ISO", "Latitude", "Comment"))]
    assert b"deblur" not in Path(output).read_bytes()


def press_profile():
    """Of an invented press whose cyan prints as a green: a table from the corners of CMYK to Lab."""
    cyan, magenta, yellow, black = np.indices((2,) * 4)
    lab = np.stack([(100 - 30 * cyan - 35 * magenta - 10 * yellow) * (1 - 0.8 * black), 45 * magenta - 35 * cyan, 25 * cyan + 50 * yellow], -1)
    ends = struct.pack(">2H", 0, 65535)
    table = b"mft2\0\0\0\0\4\3\2\0" + (65536 * np.eye(3)).astype(">i4").tobytes() + struct.pack(">2H", 2, 2) + 4 * ends
    table += np.round((lab + [0, 128, 128]) * [652.8, 256, 256]).astype(">u2").tobytes() + 3 * ends
    header = struct.pack(">I4x4s4s4s4s12x4s28x3I48x", 144 + len(table), b"\2\x10", b"prtr", b"CMYK", b"Lab ", b"acsp", 63190, 65536, 54061)
    return header + struct.pack(">I4sII", 1, b"A2B0", 144, len(table)) + table


@pytest.mark.parametrize("ending", ["jpg", "tif"])
def test_cmyk_goes_through_its_profile(ending):
    needs("icc")
    Image.open(small_picture()).convert("CMYK").save(source := f"in.{ending}", icc_profile=press_profile())
    copy(source, "out.png")
    expected = ImageCms.profileToProfile(Image.open(source), io.BytesIO(press_profile()), ImageCms.createProfile("sRGB"), outputMode="RGB")
    assert abs(np.asarray(Image.open("out.png"), int) - expected).mean() < 1
    assert abs(np.asarray(Image.open(source).convert("RGB"), int) - expected).mean() > 10
