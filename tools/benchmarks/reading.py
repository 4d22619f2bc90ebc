"""How many words Tesseract reads on simulated pages, before and after --auto."""
import subprocess
from collections import Counter

import numpy as np
from camera import shake_path, snapshot, to_light, trace
from common import kernel_of, print_table, restore, save
from PIL import Image, ImageDraw, ImageFont

WORDS = """about after again along animal answer before between boat build city close country early earth every family father follow
found great group house large learn letter light mountain never night number often order paper people picture place plant point
question river school second small sound story study table thought through under water where while world would young""".split()
FONTS = ["DejaVuSans", "DejaVuSansMono", "DejaVuSans-Bold"]


def words_read(path: str, words: list[str]) -> float:
    text = subprocess.run(["tesseract", path, "-", "--psm", "6"], capture_output=True, text=True, check=True).stdout
    return sum((Counter(text.split()) & Counter(words)).values()) / len(words)


def run() -> None:
    blurs = {f"a shake of {size} pixels": trace(shake_path(size, size), size + 4 | 1) for size in (14, 18, 22, 26, 30, 34)}
    blurs |= {f"a disk of radius {radius}": kernel_of(["-d", str(radius)]) for radius in (4, 5, 6)}
    rows = []
    for seed, (name, kernel) in enumerate(blurs.items()):
        sheet, lines = Image.new("L", (760, 560), 225), np.random.default_rng(seed).choice(WORDS, (13, 6))
        font = ImageFont.truetype(f"/usr/share/fonts/truetype/dejavu/{FONTS[seed % len(FONTS)]}.ttf", 22)
        for row, line in enumerate(lines):
            ImageDraw.Draw(sheet).text((50, 50 + 35 * row), " ".join(line), 30, font)
        save("page.jpg", snapshot(to_light(np.asarray(sheet.convert("RGB")) / 255), kernel, 4000, seed=seed)[0])
        restore("--auto", "page.jpg", "sharp.png")
        rows.append([name, *(f"{words_read(path, list(lines.ravel())):.0%}" for path in ("page.jpg", "sharp.png"))])
    print_table("Words that Tesseract reads, in type of 22 pixels", ["Blur", "As shot", "After `--auto`"], rows)
