"""Writes a starting corpus for each fuzz target into the given folder."""
import gzip
import importlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import tifffile
from astropy.io import fits
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "tests/cli"))


def folder(name):
    path = Path(sys.argv[1], name)
    path.mkdir(parents=True, exist_ok=True)
    return path


def write(name, seeds):
    for index, seed in enumerate(seeds):
        (folder(name) / str(index)).write_bytes(seed if isinstance(seed, bytes) else seed.encode())


matrix = (ROOT / "tests/data/psf/motion-3-45.csv").read_text()
write("kernel", [matrix, matrix.encode("utf-16"), matrix.replace(",", ";").replace(".", ","), "# k\n[1 2;\n3e0 4]",
                 "deblur kernel grid,2,2,1\nkernel,1,1,2,1\n1,3\nkernel,2,1,1,1\n1\nend\n"])
write("flags", ["9,4", "9x9,4", "2.5", "21, -30", "2,5;11", "7px 45deg"])
write("manifest", ["output,shot,blur,remarks\no.png,a.png,disk 2,dim\n",
                   "output,shot,blur\no.png,a.png,-g 9,4\n", 'o.png;"a b.png";b.png;disk 2,5 + kernel k.csv\np.png;a.png;auto=shake'])

exif = Image.Exif()
exif.update({0x112: 6, 0x10F: "A maker", 0x8769: {0x829A: 0.5, 0xA002: 12, 0xA003: 9}, 0x8825: {1: "N"}})
write("exif", [exif.tobytes()[6:]])

picture = Image.open(ROOT / "images/astronaut.png").resize((12, 9))
for mode, endings in {"1": "png tif", "L": "png jpg tif", "P": "png tif", "RGB": "png jpg", "RGBA": "png tif", "CMYK": "jpg tif"}.items():
    for ending in endings.split():
        picture.convert(mode).save(folder("picture") / f"{mode}.{ending}", dpi=(72, 72), **({} if ending == "tif" else {"exif": exif}))
picture.save(folder("picture") / "progressive.jpg", progressive=True)
picture.save(folder("picture") / "lzw.tif", compression="tiff_lzw")
tifffile.imwrite(folder("picture") / "tiled.tif", np.asarray(picture, "u2"), tile=(16, 16), compression="zlib", byteorder=">")
tifffile.imwrite(folder("picture") / "planar.tif", np.asarray(picture, "f4").T, photometric="rgb", planarconfig="separate", bigtiff=True)
tifffile.imwrite(folder("picture") / "signed.tif", np.asarray(picture, "i2")[..., 0], extratags=[(33922, "d", 6, (0, 0, 0, 5, 4, 0))])
tifffile.imwrite(folder("picture") / "stack.tif", np.asarray(picture).T, imagej=True)
picture.save(folder("picture") / "lossy.webp", exif=exif)
picture.convert("RGBA").save(folder("picture") / "lossless.webp", lossless=True)
for ending, flags in (("heic", []), ("avif", ["--avif"])):
    subprocess.run(["heif-enc", *flags, folder("picture") / "RGB.jpg", "-o", folder("picture") / f"small.{ending}"], check=True, capture_output=True)
for kind in ("u2", "f4"):
    fits.writeto(folder("picture") / f"{kind}.fits", np.asarray(picture, kind)[..., 0], overwrite=True)
(folder("picture") / "packed.fits.gz").write_bytes(gzip.compress((folder("picture") / "u2.fits").read_bytes()))
importlib.import_module("dng").write_dng(folder("picture") / "raw.dng", np.asarray(picture.resize((32, 24))) / 255)
xmp = b"""<x xmlns:t='http://ns.adobe.com/tiff/1.0/' t:Orientation="6"><t:ImageWidth>12</t:ImageWidth></x>"""
blocks = {0xE1: b"http://ns.adobe.com/xap/1.0/\0" + xmp, 0xED: b"Photoshop 3.0\x008BIM\4\4\0\0\0\0\0\6\x1c\2\x74\0\1c"}
markers = b"".join(bytes([255, kind, 0, len(block) + 2]) + block for kind, block in blocks.items())
(folder("picture") / "credits.jpg").write_bytes(b"\xff\xd8" + markers + (folder("picture") / "RGB.jpg").read_bytes()[2:])
