"""TIFF files as ImageJ, OME, MetaMorph and tifffile write and read them."""
import os
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tifffile
from support import copy, deblur, release_only, sample

PLANES = np.array([np.round(4000 * sample("camera")[60 + 9 * k :, 200:][:40, :48]) for k in range(6)], "u2")


def copy_stack(source, target="out.tif"):
    return deblur("restore", "-g", "1,1", "--plain", "-n", 0, source, target).stderr


@release_only
def test_imagej_opens_what_we_write():
    Path("Sums.java").write_text("""public class Sums { public static void main(String[] paths) { for (String path : paths) {
        ij.ImagePlus picture = new ij.io.Opener().openImage(path);
        double sum = 0;
        for (int k = 1; k <= picture.getStackSize(); k++)
            for (float value : (float[]) picture.getStack().getProcessor(k).convertToFloat().getPixels()) sum += value;
        System.out.println(sum + " " + picture.getCalibration().pixelWidth); } } }""")
    stacks = {"u1": (PLANES // 16).astype("u1"), "u2": PLANES, "f4": PLANES.astype("f4"), "one": PLANES[0]}
    for name, stack in stacks.items():
        tifffile.imwrite("in.tif", stack, imagej=True, resolution=(4, 4), metadata={"unit": "um"})
        copy_stack("in.tif", f"{name}.tif")
    seen = subprocess.check_output(["java", "-Djava.awt.headless=true", "-cp", "/usr/share/java/ij.jar", "Sums.java", *(f"{name}.tif" for name in stacks)], text=True)
    assert list(map(float, seen.split())) == pytest.approx([figure for stack in stacks.values() for figure in (stack.sum(dtype=float), 0.25)], rel=1e-6)


def test_every_plane_of_a_metamorph_stack_comes_out():
    data = PLANES[:3].tobytes()
    tags = [(256, 4, 1, 48), (257, 4, 1, 40), (258, 3, 1, 16), (259, 3, 1, 1), (262, 3, 1, 1), (273, 4, 1, 8), (278, 4, 1, 40), (279, 4, 1, PLANES[0].nbytes),
            (33629, 5, 3, 8 + len(data))]
    directory = struct.pack("<H", len(tags)) + b"".join(struct.pack("<HHII", *tag) for tag in tags) + bytes(4)
    os.mkdir("cells")
    Path("cells/in.stk").write_bytes(b"II*\0" + struct.pack("<I", 8 + len(data) + 72) + data + struct.pack("<6I", 1, 2, 0, 0, 0, 0) * 3 + directory)
    deblur("restore", "-g", "1,1", "--plain", "-n", 0, "-o", "sharp", "cells")
    assert (tifffile.imread("sharp/in.stk.tif") == PLANES[:3]).all()


@pytest.mark.parametrize("stack, how", [(PLANES, {"truncate": True}), (PLANES.reshape(2, 3, 40, 48), {"photometric": "rgb", "planarconfig": "separate"})],
                         ids=["truncated", "planar"])
def test_tifffile_reads_back_the_array_that_it_wrote(stack, how):
    tifffile.imwrite("in.tif", stack, **how)
    copy_stack("in.tif")
    assert np.array_equal(tifffile.imread("out.tif"), stack)


def test_a_single_plane_keeps_its_unit_and_its_description():
    tifffile.imwrite("in.tif", PLANES[0], imagej=True, resolution=(3, 3), metadata={"unit": "um"})
    tifffile.imwrite("in.ome.tif", PLANES[0], metadata={"PhysicalSizeX": 0.325, "Channel": {"Name": "DAPI"}})
    for name in ("in.tif", "in.ome.tif"):
        deblur("restore", "-g", 1, "--crop", "30x20+1+1", name, f"sharp-{name}")
    with tifffile.TiffFile("sharp-in.tif") as imagej, tifffile.TiffFile("sharp-in.ome.tif") as ome:
        assert imagej.imagej_metadata["unit"] == "um"
        assert imagej.pages[0].tags["XResolution"].value == (3, 1)
        assert 'PhysicalSizeX="0.325"' in ome.ome_metadata
        assert "DAPI" in ome.ome_metadata
        assert ome.series[0].shape == (20, 30)
    assert "ImageJ or OME" in copy("in.tif", "out.png")


@pytest.mark.parametrize("pages", [1, 2])
def test_intensities_keep_their_display_table(pages):
    table, levels = np.outer([0, 257, 100], np.arange(256)).astype("u2"), (PLANES[:pages] // 16).astype("u1")
    tifffile.imwrite("in.tif", levels, imagej=True, colormap=table)
    tifffile.imwrite("grey.tif", levels[-1])
    for name in ("in.tif", "grey.tif"):
        deblur("restore", "-g", 1, name, f"sharp-{name}")
    with tifffile.TiffFile("sharp-in.tif") as result:
        assert (result.pages[-1].asarray() == tifffile.imread("sharp-grey.tif")).all()
        assert (result.pages[0].colormap == table).all()
