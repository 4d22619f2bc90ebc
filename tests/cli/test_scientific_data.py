"""Values of any offset and scale, and samples that were never measured."""
import numpy as np
import pytest
import tifffile
from astropy.io import fits
from astropy.wcs import WCS, DistortionLookupTable
from support import copy, deblur, kernel_of, load, needs, photograph, psnr, refused, release_only, sample

SHOT, SHARP = photograph(sample("camera")[40:168, 160:300], kernel_of("-g", 1.5))
VOID = np.hypot(*np.indices(SHOT.shape) - 40) < 9


def write(path, values, **how):
    if path.endswith(".fits"):
        needs("fits")
        fits.writeto(path, values, fits.Header(how), overwrite=True)
    else:
        tifffile.imwrite(path, values, **how)
    return path


def read(path):
    return fits.getdata(path) if path.endswith(".fits") else tifffile.imread(path)


def restored(source, *flags, output=None):
    output = output or f"sharp-{source}"
    deblur("restore", *(flags or ("-g", 1.5)), source, output)
    return read(output)


@pytest.mark.parametrize("ending", ["tif", "fits"])
@pytest.mark.parametrize("kind, scale, offset", [("f8", 1e-48, 0), ("f8", 1e40, 0), ("f8", 1e300, -4e299), ("f8", 255, 1e10), ("f8", 1e-9, -1), ("f4", 1e-30, 0), ("f4", 1e30, 0),
                                                 ("f4", 0.1, 0.6), ("i4", 4000, 2e9), ("i2", 4000, 20000), ("i2", 4000, -9000), ("u2", 4000, 50000)])
def test_any_offset_and_scale_restores_as_well_as_0_to_1(ending, kind, scale, offset):
    ordinary = restored(write("ordinary.tif", SHOT))
    result = restored(write(f"in.{ending}", (offset + scale * SHOT).astype(kind)))
    assert result.dtype.str[1:] == kind
    assert psnr((result.astype(float) - offset) / scale, SHARP) > psnr(ordinary, SHARP) - 0.3


def test_shots_and_a_reference_share_one_scale():
    names = [write(f"{name}.tif", 1e10 + 255 * values) for name, values in (("a", SHOT), ("b", SHOT + np.random.default_rng(2).normal(0, 0.004, SHOT.shape)), ("sharp", SHARP))]
    said = deblur("restore", "-g", 1.5, "-g", 1.5, "--reference", names[2], *names[:2], "out.tif").stdout
    assert psnr((read("out.tif") - 1e10) / 255, SHARP) > psnr(SHOT, SHARP) + 2
    assert float(said.split("blurred")[1].split()[1]) == pytest.approx(psnr(255 * SHOT, 255 * SHARP), abs=0.01)


def test_a_format_that_cannot_hold_the_values_is_refused():
    assert "cannot hold" in refused("blur", "-g", 1, write("in.tif", 1e40 * SHOT), "out.png")


@release_only
@pytest.mark.parametrize("kind, offset", [("i2", 20000), ("u2", 50000)])
def test_auto_finds_the_blur_above_any_offset(kind, offset):
    shot, sharp = photograph(sample("camera")[40:232, 160:352], kernel_of("-d", 3))
    result = restored(write("in.tif", np.round(offset + 4000 * shot).astype(kind)), "--auto=disk", "--preset", "fast")
    assert psnr((result.astype(float) - offset) / 4000, sharp) > psnr(shot, sharp) + 3


def no_data(mark):
    return {"extratags": [(42113, "s", 0, mark)]}


@pytest.mark.parametrize("kind, mark", [("f4", "-9999"), ("f4", "-3.40282e+38"), ("f8", "nan"), ("i2", "-32768"), ("u2", "65535"), ("u1", "0")])
def test_the_voids_of_a_map_are_left_out_and_stay(kind, mark):
    value, top = np.finfo("f4").min if "e+38" in mark else float(mark), 200 if kind == "u1" else 2000
    result = restored(write("in.tif", np.where(VOID, value, 20 + top * SHOT).astype(kind), **no_data(mark)), "-g", 1.5, "--crop", "90x80+5+10")
    void, sharp, shot = (each[10:90, 5:95] for each in (VOID, SHARP, SHOT))
    stated = float(tifffile.TiffFile("sharp-in.tif").pages[0].tags[42113].value)
    assert np.array_equal(np.isclose(result, stated, equal_nan=True), void)
    assert psnr((result[~void] - 20.0) / top, sharp[~void]) > psnr(shot[~void], sharp[~void]) + 2


def test_no_restored_sample_becomes_a_void():
    result = restored(write("in.tif", np.where(VOID, 0, np.clip(400 * SHOT - 40, 1, 255)).astype("u1"), **no_data("0")))
    assert np.array_equal(result == 0, VOID)


def test_voids_go_from_tiff_to_fits_and_back():
    needs("fits")
    restored(write("in.tif", np.where(VOID, 65535, 20 + 2000 * SHOT).astype("u2"), **no_data("65535")), output="out.fits")
    with fits.open("out.fits", do_not_scale_image_data=True) as units:
        assert np.array_equal(units[0].data == units[0].header["BLANK"], VOID)
    assert np.array_equal(restored("out.fits", output="back.tif") == 0, VOID)
    assert "voids" in deblur("restore", "-g", 1, "in.tif", "out.png").stderr
    assert (load("out.png")[VOID] == 0).all()


@pytest.mark.parametrize("left, top", [(0, 0), (7, 12)])
def test_the_distortion_of_the_sky_stays_true(left, top):
    needs("fits")
    sky = WCS(naxis=2)
    sky.wcs.ctype, sky.wcs.crval, sky.wcs.crpix, sky.wcs.cdelt = ["RA---TAN", "DEC--TAN"], [10, 20], [50, 40], [0.001, 0.001]
    tables = np.random.default_rng(1).normal(size=(4, 8, 8)).astype("f4")
    sky.cpdis1, sky.cpdis2, sky.det2im1, sky.det2im2 = (DistortionLookupTable(table, (1, 1), (1, 1), (16, 16)) for table in tables)
    units = sky.to_fits()
    units[0].data = SHOT.astype("f4")
    units.writeto("in.fits")
    assert "dropped" not in deblur("restore", "-g", 1.5, "--crop", f"60x60+{left}+{top}", "in.fits", "out.fits").stderr
    with fits.open("out.fits") as result:
        assert WCS(result[0].header, result).all_pix2world([[30, 20]], 0) == pytest.approx(sky.all_pix2world([[30 + left, 20 + top]], 0), abs=1e-8)


def test_strip_keeps_only_what_gives_a_fits_file_its_values():
    counts = np.round(60000 * SHOT).astype("u2")
    copy(write("in.fits", counts, OBSERVER="Someone"), "out.fits", "--strip")
    assert "OBSERVER" not in fits.getheader("out.fits")
    assert (fits.getdata("out.fits") == counts).all()
