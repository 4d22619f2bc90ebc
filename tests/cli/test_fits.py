"""FITS files as observatories and capture programs write them."""
import gzip
import os
import re
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS
from support import copy, deblur, kernel_of, load, needs, refused, release_only, sample, with_little_memory

COUNTS = np.round(4000 * sample("camera")[60:124, 200:280]).astype("u2")


@pytest.fixture(autouse=True)
def with_cfitsio():
    needs("fits")


def write(data=COUNTS, path="in.fits", **cards):
    unit = fits.PrimaryHDU(data)
    unit.header.update(cards)
    unit.writeto(path, overwrite=True)
    return path


def test_a_bayer_mosaic_is_refused_with_the_reason():
    assert "demosaic" in refused("restore", "-g", 1, write(BAYERPAT="RGGB"), "out.fits")
    copy(write(BAYERPAT="NONE"), "out.fits")


def star():
    return np.pad(kernel_of("-g", 1.5), 25) * 6e4 + np.random.default_rng(1).normal(20, 1, (61, 61))


def test_a_scale_makes_room_for_a_sharpened_star():
    unit = fits.PrimaryHDU(star())
    unit.scale("int16", "minmax")
    unit.writeto("scaled.fits")
    for name in ("scaled.fits", write(star().astype("f4"))):
        deblur("restore", "-g", 1.5, name, f"sharp-{name}")
    scaled, floats = fits.getdata("sharp-scaled.fits"), fits.getdata("sharp-in.fits")
    assert fits.getheader("sharp-scaled.fits")["BITPIX"] == 16
    assert scaled.max() == pytest.approx(floats.max(), rel=0.1)
    assert scaled.max() > 2 * star().max()


def test_clipped_counts_get_a_warning():
    assert "clipped" in deblur("restore", "-g", 1.5, "-q", write((10 * star()).astype("u2")), "out.fits").stderr


def test_a_crop_moves_every_system_of_coordinates():
    sky = {f"{key}{axis}{system}": value for system in ("", "A") for axis, name in ((1, "RA---TAN"), (2, "DEC--TAN"))
           for key, value in (("CTYPE", name), ("CRVAL", 10.0 * axis), ("CRPIX", 30.0 + len(system)), ("CDELT", 0.001))}
    deblur("restore", "-g", 1, "--crop", "40x30+7+5", write(**sky, LTV1=2.0, LTV2=0.0, DATASEC="[11:80,1:20]", BIASSEC="[1:4,1:64]"), "out.fits")
    before, after = fits.getheader("in.fits"), fits.getheader("out.fits")
    for system in " A":
        assert WCS(after, key=system).all_pix2world([[0, 0]], 0) == pytest.approx(WCS(before, key=system).all_pix2world([[7, 5]], 0), abs=1e-9)
    assert (after["LTV1"], after["LTV2"], after["DATASEC"]) == (-5, -5, "[4:40,1:15]")
    assert "BIASSEC" not in after


@pytest.mark.parametrize("kind", [fits.ImageHDU, fits.CompImageHDU])
def test_the_science_picture_is_taken_with_the_primary_keys(kind):
    primary, science = fits.PrimaryHDU(), kind(COUNTS, name="SCI")
    primary.header.update(OBJECT="M31", FILTER="any", NOTE="long " * 30)
    science.header.update(FILTER="Ha")
    fits.HDUList([primary, fits.ImageHDU(np.ones(COUNTS.shape, "u1"), name="MASK"), science]).writeto("in.fits")
    copy("in.fits", "out.fits")
    with fits.open("out.fits") as result:
        result.verify("exception")
        header = result[0].header
        assert (result[0].data == COUNTS).all()
        assert (header["OBJECT"], header["FILTER"], header.count("FILTER")) == ("M31", "Ha", 1)
        assert header["NOTE"] == primary.header["NOTE"]


@pytest.mark.parametrize("values", [COUNTS.astype("u8"), COUNTS.astype("i2"), COUNTS.astype("i8") + 10**12, COUNTS / 100 + 1e9], ids=lambda each: each.dtype.name)
def test_values_survive_or_the_error_is_clear(values):
    copy(write(values), "out.fits")
    assert abs(fits.getdata("out.fits") - values * 1.0).max() < 1e-3
    if values.max() > 65535:
        assert "cannot hold" in refused("blur", "-g", "1,1", "--depth", 16, "in.fits", "deep.fits")
    else:
        copy("in.fits", "deep.fits", "--depth", 16)
        copy("in.fits", "out.png")
        assert (fits.getdata("deep.fits") == values).all()
        assert (np.round(65535 * load("out.png")) == values).all()


def test_packed_and_unpadded_files_stay_fits_in_a_batch():
    os.mkdir("sky")
    whole = Path(write()).read_bytes()
    Path("sky/a.fits.gz").write_bytes(gzip.compress(whole[:4000]) + gzip.compress(whole[4000:]))
    Path("sky/b.fits").write_bytes(whole[: 2880 + COUNTS.nbytes])
    fits.CompImageHDU(COUNTS.astype("f4"), compression_type="GZIP_1", quantize_level=0).writeto("sky/c.fits.fz")
    Path("sky/notes.tar.gz").write_bytes(gzip.compress(b"notes"))
    deblur("restore", "-g", "1,1", "--plain", "-n", 0, "-o", "sharp", "sky")
    assert sorted(os.listdir("sharp")) == ["a.fits", "b.fits", "c.fits"]
    assert all(abs(fits.getdata(path) - COUNTS * 1.0).max() < 0.01 for path in Path("sharp").iterdir())


def test_a_truncated_gzip_file_is_an_error():
    packed = gzip.compress(Path(write()).read_bytes())
    for size in (30, len(packed) // 2, len(packed) - 4):
        Path("in.fits.gz").write_bytes(packed[:size])
        assert "truncated" in refused("restore", "-g", 1, "in.fits.gz", "out.fits")


@release_only
@pytest.mark.parametrize("side, cause", [(30000, "30000 x 30000"), (64, "far more")])
def test_a_gzip_file_that_unpacks_to_gigabytes_is_refused(side, cause):
    header = re.sub(rb"(NAXIS[12]  =) +\d+", rb"\1%21d" % side, Path(write()).read_bytes()[:2880])
    Path("in.fits.gz").write_bytes(gzip.compress(header) + gzip.compress(bytes(10**7)) * 300)
    assert cause in refused("restore", "-j1", "-g", 1, "in.fits.gz", "out.fits", preexec_fn=with_little_memory)


def test_rows_from_the_bottom_up_are_turned_for_other_formats():
    copy(write(ROWORDER="BOTTOM-UP"), "out.fits")
    copy("out.fits", "out.png")
    assert (fits.getdata("out.fits") == COUNTS).all()
    assert (np.round(65535 * load("out.png")) == COUNTS[::-1]).all()


def test_the_metrics_pass_over_blanks():
    holed = COUNTS.copy()
    holed[20:24, 30:34] = 0
    other = write(np.where(holed == 0, 60000, COUNTS + 100).astype("u2"), "other.fits")
    figures = dict(line.split()[:2] for line in deblur("metrics", write(holed, BLANK=-32768), other).stdout.splitlines())
    assert float(figures["PSNR"]) == pytest.approx(20 * np.log10(655.35), abs=0.001)
    assert 0.98 < float(figures["SSIM"]) < 1
    assert float(figures["SNR"]) > 10
