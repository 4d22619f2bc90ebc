"""WebP, HEIC, AVIF, FITS, and stacks of TIFF pages."""
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tifffile
from astropy.io import fits
from PIL import Image, ImageCms
from scipy.ndimage import gaussian_filter
from support import BINARY, copy, deblur, has_feature, kernel_of, load, needs, photograph, psnr, refused, release_only, sample, save, small_picture

PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def encode(source, ending, quality=95):
    """With another program."""
    needs(ending)
    target = f"{Path(source).stem}.{ending}"
    if ending == "fits":
        fits.writeto(target, np.moveaxis(np.asarray(Image.open(source)), 2, 0))
    elif ending == "webp":
        picture = Image.open(source)
        picture.save(target, quality=quality, **{key: picture.info[key] for key in ("exif", "icc_profile") if key in picture.info})
    else:
        subprocess.run(["heif-enc", "-q", str(quality), *["--avif"] * (ending == "avif"), source, "-o", target], check=True, capture_output=True)
    return target


@pytest.mark.parametrize("ending", ["webp", "heic", "avif"])
def test_a_phone_picture_is_read_upright_with_its_profile_and_exif(ending):
    exif = Image.Exif()
    exif.update({0x112: 6, 0x10F: "A maker"})
    Image.open(small_picture(side=64)).save("in.jpg", quality=100, subsampling=0, exif=exif, icc_profile=PROFILE)
    copy(encode("in.jpg", ending), "out.png")
    result = Image.open("out.png")
    assert psnr(load("out.png"), np.rot90(load("in.png"), -1)) > 33
    assert result.info["icc_profile"] == PROFILE
    assert result.getexif()[0x10F] == "A maker"
    assert result.getexif()[0x112] == 1


@pytest.mark.parametrize("ending", ["webp", "avif"])
@pytest.mark.parametrize("mode", ["RGB", "RGBA", "L"])
def test_what_is_written_is_read_by_other_programs(ending, mode):
    needs(ending)
    picture, exif = Image.open(small_picture(side=65)).convert(mode), Image.Exif()
    exif[0x10F] = "A maker"
    if mode == "RGBA":
        picture.putalpha(picture.getchannel("G"))
    picture.save("in.png", exif=exif, **({} if mode == "L" else {"icc_profile": PROFILE}))
    copy("in.png", f"out.{ending}")
    if ending == "avif":
        subprocess.run(["heif-convert", "out.avif", "back.png"], check=True, capture_output=True)
    assert psnr(np.asarray(Image.open("back.png" if ending == "avif" else "out.webp").convert(mode)) / 255, load("in.png")) > 35
    copy(f"out.{ending}", "ours.png")
    ours = Image.open("ours.png")
    assert ours.mode == mode
    assert ours.getexif()[0x10F] == "A maker"
    assert ours.info.get("icc_profile") == (None if mode == "L" else PROFILE)


def test_a_deep_avif_keeps_more_than_8_bits():
    needs("avif")
    ramp = np.tile(np.linspace(20000, 21000, 64).astype("u2"), (64, 1))
    tifffile.imwrite("in.tif", ramp)
    assert "10 bits" in copy("in.tif", "out.avif", "--jpeg-quality", 100)
    copy("out.avif", "back.tif")
    assert abs(tifffile.imread("back.tif") - ramp.astype(int)).max() < 70


@pytest.mark.parametrize("ending", ["webp", "heic"])
def test_a_lossy_shot_is_restored_without_ringing(ending):
    shot, sharp = photograph(sample("astronaut")[:260, 100:360], kernel_of("-d", 3), 0.5)
    deblur("restore", "-d", 3, encode(save("in.png", shot), ending, 85 if ending == "webp" else 55), "out.png")
    assert psnr(load("out.png"), sharp) > psnr(shot, sharp) + 1.5


@pytest.mark.parametrize("ending", ["webp", "heic", "avif", "fits"])
def test_a_truncated_file_is_an_error(ending):
    path = Path(encode(small_picture(side=96), ending))
    whole = path.read_bytes()
    for share in (0.1, 0.5, 0.9):
        path.write_bytes(whole[: int(share * len(whole))])
        assert "truncated" in refused("restore", "-d", 2, path, "out.png")


@pytest.mark.parametrize("ending", ["webp", "heic", "fits"])
def test_an_oversized_picture_is_refused_from_its_header(ending):
    path = Path(encode(small_picture(side=64), ending))
    contents = path.read_bytes()
    path.write_bytes({"webp": lambda: contents[:26] + (16000).to_bytes(2, "little") * 2 + contents[30:],
                      "heic": lambda: re.sub(rb"(?s)(ispe\0{4}).{8}", lambda found: found[1] + (16000).to_bytes(4, "big") * 2, contents).replace(b"clap", b"free"),
                      "fits": lambda: re.sub(rb"(NAXIS[12]  =) +\d+", rb"\1%21d" % 16000, contents)}[ending]())
    assert "16000 x 16000 pixels is past the limit" in refused("psf", "-k", path, "out.csv")


def test_a_mixed_folder_goes_through_in_one_command():
    os.mkdir("photos")
    for name, ending in zip("abc", ("jpg", "heic", "webp")):
        source = save(f"{name}.jpg", photograph(sample("astronaut")[:130, 150:280], kernel_of("-d", 3))[0], quality=95)
        os.rename(source if ending == "jpg" else encode(source, ending), f"photos/{name}.{ending}")
    deblur("restore", "--auto=disk", "-o", "sharp", "photos")
    assert sorted(os.listdir("sharp")) == ["a.jpg", "b.png", "c.webp"]


@pytest.mark.parametrize("ending, library", [("webp", "libwebp"), ("avif", "libheif"), ("fits", "cfitsio"), ("dng", "LibRaw")])
def test_a_missing_library_is_named(ending, library):
    if has_feature(ending):
        pytest.skip("built with it")
    Path("in.png").write_bytes({"webp": b"RIFF\0\0\0\0WEBPVP8 ", "avif": b"\0\0\0\x18ftypavif", "fits": b"SIMPLE  = ", "dng": b"FUJIFILMCCD-RAW "}[ending] + bytes(40))
    assert library in refused("blur", "-d", 1, "in.png", "out.png")


@pytest.mark.parametrize("kind, cards", [("u1", {}), ("u2", {}), ("i2", {"BLANK": -32768}), ("i2", {"BSCALE": 0.25, "BZERO": 900.0, "BLANK": -32768}), ("i4", {}), ("f4", {}), ("f8", {})], ids=str)
def test_fits_keeps_its_type_header_scale_and_blanks(kind, cards):
    needs("fits")
    stored = np.round(gaussian_filter(sample("camera")[60:130, 200:280], 1) * (200 if kind == "u1" else 3000)).astype(kind)
    if "BLANK" in cards or kind[0] == "f":
        stored[20, 30] = cards.get("BLANK", np.nan)
    unit = fits.PrimaryHDU(stored)
    unit.header.update(cards, OBJECT="A field", CRPIX1=40.5, CRPIX2=30.0)
    unit.header.add_history("flat-fielded")
    unit.writeto("in.fits", checksum=True)
    deblur("restore", "-g", 1, "--crop", "60x50+4+6", "in.fits", "out.fits")
    header, before, after = fits.getheader("out.fits"), fits.getdata("in.fits")[6:56, 4:64] * 1.0, fits.getdata("out.fits") * 1.0
    assert all(header.get(key) == fits.getheader("in.fits").get(key) for key in ("BITPIX", "BSCALE", "BZERO", "BLANK", "OBJECT"))
    assert (header["CRPIX1"], header["CRPIX2"], list(header["HISTORY"])) == (36.5, 24, ["flat-fielded"])
    assert "CHECKSUM" not in header
    assert (np.isnan(after) == np.isnan(before)).all()
    assert np.nanmean(after) == pytest.approx(np.nanmean(before), rel=0.005)
    assert np.nanstd(after) > np.nanstd(before)


def test_fits_in_colour_compressed_and_as_a_kernel():
    copy(encode(small_picture(), "fits"), "out.fits")
    assert (fits.getdata("out.fits") == fits.getdata("in.fits")).all()
    assert "FITS header" in copy("out.fits", "out.png")
    assert (load("out.png") == load("in.png")).all()
    fits.CompImageHDU(fits.getdata("in.fits")[0].astype("i2")).writeto("packed.fits")
    copy("packed.fits", "unpacked.fits")
    assert (fits.getdata("unpacked.fits") == fits.getdata("in.fits")[0]).all()
    deblur("psf", "-m", "9,30", "kernel.fits")
    kernel = kernel_of("-m", "9,30")
    assert fits.getdata("kernel.fits") == pytest.approx(kernel / kernel.max(), abs=1e-6)
    assert kernel_of("-k", "kernel.fits") == pytest.approx(kernel, abs=1e-7)


def planes(*counts, side=40):
    scene = gaussian_filter(sample("camera"), 1) * 3000 + 100
    return np.array([scene[60 + 5 * k :, 200:][:side, : side + 8] for k in range(np.prod(counts))], "u2").reshape(*counts, side, side + 8)


@pytest.mark.parametrize("how", [{"imagej": True}, {"imagej": True, "byteorder": ">", "truncate": True}, {"ome": True}, {"compression": "zlib"}], ids=str)
def test_a_stack_is_restored_plane_by_plane_and_keeps_its_layout(how):
    stack, labels = planes(3, 2), {"Labels": list("abcdef"), "unit": "um"} if "imagej" in how else {}
    tifffile.imwrite("in.tif", stack, metadata={"axes": "TCYX", **labels}, resolution=(4, 4), **how)
    tifffile.imwrite("one.tif", stack[2, 0])
    deblur("restore", "-g", 1, "in.tif", "out.tif")
    deblur("restore", "-g", 1, "one.tif", "single.tif")
    with tifffile.TiffFile("out.tif") as result:
        assert result.series[0].axes == "TCYX"
        assert (result.asarray()[2, 0] == tifffile.imread("single.tif")).all()
        assert result.imagej_metadata == tifffile.TiffFile("in.tif").imagej_metadata
        assert result.is_ome == ("ome" in how)


def test_ome_describes_the_new_file():
    tifffile.imwrite("in.tif", planes(2, 2), ome=True, metadata={"axes": "TCYX"})
    xml = tifffile.tiffcomment("in.tif")
    tifffile.tiffcomment("in.tif", re.sub(r"(<TiffData[^>]*)/>", r'\1><UUID FileName="in.tif">urn:uuid:1</UUID></TiffData>', xml))
    deblur("restore", "-g", 1, "--crop", "30x20+1+1", "--depth", 32, "in.tif", "out.tif")
    result, xml = tifffile.imread("out.tif"), tifffile.tiffcomment("out.tif")
    assert result.shape == (2, 2, 20, 30)
    assert result.dtype == "f4"
    assert "in.tif" not in xml
    assert re.findall(r' Type="(\w+)"', xml) == ["float"]


def test_a_stack_with_a_bad_page_leaves_no_output():
    tifffile.imwrite("in.tif", planes(5), compression="zlib")
    start = tifffile.TiffFile("in.tif").pages[3].dataoffsets[0]
    with open("in.tif", "r+b") as file:
        file.seek(start + 20)
        file.write(bytes(100))
    assert "page 4" in refused("restore", "-q", "-g", 1, "in.tif", "out.tif")
    assert os.listdir() == ["in.tif"]


@release_only
def test_memory_does_not_grow_with_the_pages():
    def peak(count):
        tifffile.imwrite("in.tif", np.tile(planes(1, side=300).astype("f4"), (count, 1, 1)))
        command = ["/usr/bin/time", "-f%M", BINARY, "restore", "-qj1", "-n0", "--plain", "--noise", "1", "-g", "1", "in.tif", "out.tif"]
        return int(subprocess.run(command, check=True, capture_output=True, text=True).stderr) / 1024

    assert peak(80) < peak(5) + 10
