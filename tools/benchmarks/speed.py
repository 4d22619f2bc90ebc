"""Large pictures, threads, batches, and where the time goes."""
import statistics
import subprocess
import sys
from pathlib import Path

import numpy as np
from camera import shake_path, trace
from common import DEBLUR, HERE, ROOT, SAMPLES, cores, kernel_of, load, measure, mosaic, photograph, print_table, psnr, restore, sample, save
from PIL import Image

DISK = ["-d", "6"]
PRESETS = ["fast", "balanced", "best"]


def large_shot(width: int, height: int, flags: list[str]) -> str:
    shot, sharp = photograph(mosaic(width + 32, height + 32), flags, 1)
    save("sharp.png", sharp)
    return save("large.png", shot)


def presets() -> None:
    shot = large_shot(2048, 1536, DISK)
    np.savetxt("kernel.csv", kernel_of(DISK), delimiter=",")
    peer = measure([sys.executable, str(HERE / "skimage_peer.py"), "default-lucy", "50", "kernel.csv", shot, "out.png"])
    rows = [["scikit-image, 50 Richardson-Lucy iterations", f"{peer.seconds:.1f}", "1", "", "", f"{psnr(load('out.png'), load('sharp.png')):.1f}", f"{peer.megabytes:.0f}"]]
    for preset in PRESETS:
        pairs = [[restore(*DISK, "--preset", preset, "-j", threads, shot, f"{threads}.png") for threads in "12"] for _ in range(1 if preset == "best" else 5)]
        seconds = statistics.median(two.seconds for _, two in pairs)
        rows.append([f"`{preset}`", f"{seconds:.1f}", f"{peer.seconds / seconds:.1f}",
                     f"{statistics.median(one.seconds / two.seconds for one, two in pairs):.2f}", f"{255 * abs(load('1.png') - load('2.png')).max():.0f}",
                     f"{psnr(load('2.png'), load('sharp.png')):.1f}", f"{pairs[0][1].megabytes:.0f}"])
    print_table("A 3-megapixel RGB PNG with `-d 6`", ["Tool", "Seconds", "Times as fast", "Two threads against one", "Largest difference between those", "PSNR", "Peak MB"], rows)


def size() -> None:
    rows = []
    for flags in (DISK, ["-m", "21,11"]):
        shot = large_shot(1896, 1264, flags)
        restore(*flags, "--tile", "0", shot, "whole.png")
        small = restore(*flags, shot, "out.png", repeats=3)
        gap = psnr(load("out.png"), load("sharp.png")) - psnr(load("whole.png"), load("sharp.png"))
        large = restore(*flags, large_shot(6000, 4000, flags), "out.png")
        rows.append([f"`{' '.join(flags)}`", f"{gap:+.3f}", f"{large.seconds / small.seconds:.1f}", f"{large.megabytes:.0f}"])
    print_table("RGB at the defaults", ["Blur", "Tiled less untiled at 2.4 MP, dB", "Time at 24 MP over 2.4 MP", "Peak MB at 24 MP"], rows)


def bands() -> None:
    strip = photograph(mosaic(16032, 532), DISK, 1)[0]
    levels = np.round(np.clip(strip, 0, 1) * 255).astype(np.uint8)
    Image.fromarray(np.vstack([levels, levels[::-1]] * 13)[:12500]).save("huge.tif")
    cost = restore("-q", *DISK, "huge.tif", "huge.png")
    for name in ("huge.tif", "huge.png"):
        Path(name).unlink()
    print_table("In bands: RGB with `-d 6`, from TIFF to PNG", ["Megapixels", "Seconds", "Peak MB"], [["200", f"{cost.seconds:.0f}", f"{cost.megabytes:.0f}"]])


def batch() -> None:
    Path("small").mkdir(exist_ok=True)
    for k in range(100):
        save(f"small/{k}.png", photograph(sample(SAMPLES[k % 5])[:160, 2 * k : 2 * k + 192], ["-d", "3"], 1, k)[0])
    loop = ["bash", "-c", 'for file in small/*; do "$0" restore -d 3 "$file" "restored/${file#*/}"; done', DEBLUR]
    pairs = [(restore("-d", "3", "-o", "restored", "small"), measure(loop)) for _ in range(3)]
    ratio = statistics.median(single.seconds / whole.seconds for whole, single in pairs)
    print_table("A batch", ["Pictures", "Times as fast as a shell loop"], [["100 of 160 x 128", f"{ratio:.2f}"]])


def busy() -> None:
    command = [DEBLUR, *"-g 9,4 -d 6 -m 21,11".split(), str(ROOT / "images/camera.png"), "out.png"]
    others = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(cores() // 2)]
    try:
        ratio = statistics.median(measure(command).seconds / measure([*command, "-j", "1"]).seconds for _ in range(15))
    finally:
        for other in others:
            other.kill()
            other.wait()
    print_table("The experiment, while other programs hold half the cores", ["Time over that with `-j 1`"], [[f"{ratio:.2f}"]])


def costs() -> None:
    """Of the corrector, --auto, a varying blur and --preset best, for a shake of a fiftieth of the width."""
    rows = []
    for width, height in ((1224, 816), (6000, 4000)):
        size, times = width // 50, np.linspace(-0.1, 0.1, 800)[:, None]
        path, side = shake_path(size, 2), int(1.4 * size) | 1
        np.savetxt("shake.csv", trace(path, side), delimiter=",")
        with open("grid.csv", "w") as grid:
            print("deblur kernel grid,2,9,7", file=grid)
            for row, column in np.ndindex(7, 9):
                print(f"kernel,{column + 1},{row + 1},{side},{side}", file=grid)
                np.savetxt(grid, trace(path + size * times * [column / 4 - 1, 1 - row / 3], side), "%.5g", ",")
            print("end", file=grid)
        shot = large_shot(width, height, ["-k", "shake.csv"])
        runs = [restore("-q", *flags.split(), shot, "out.png")
                for flags in ("-k shake.csv", "-k shake.csv --correct", "--auto", "-k grid.csv", "-k shake.csv --preset best")]
        rows.append([f"{width * height / 1e6:.0f}", *(f"{run.seconds:.1f} ({run.megabytes:.0f})" for run in runs)])
    print_table("Seconds (and peak MB)", ["Megapixels", "Given the shake", "and `--correct`", "`--auto`", "A grid of 9 x 7", "`best`"], rows)


# By the start of a library's name, or of a function's.
PARTS = {
    "FFTs": ("libfftw", "fft_", "transpose_block", "untangle_row", "rows_"),
    "Prior": ("slide_", "average_row", "exchange", "repeat_m", "fold", "mix", "filter_stack", "search_window", "run_stage", "run_pass", "pad", "study", "apply",
              "filter_with", "filter_portably", "avx", "fill_cells", "limit_to"),
    "Files": ("libpng", "libz", "row_", "filter_row", "encode_", "decode_", "compress_"),
}


def profile() -> None:
    shot = large_shot(2048, 1536, DISK)
    rows = []
    for preset in PRESETS:
        subprocess.run(["perf", "record", "-q", "-F", "499", "-o", "perf.data", DEBLUR, "restore", "-q", *DISK, "--preset", preset, shot, "out.png"], check=True)
        report = subprocess.check_output(["perf", "report", "-i", "perf.data", "--stdio", "-q", "--sort", "dso,symbol", "--show-nr-samples"], text=True)
        samples = dict.fromkeys([*PARTS, "The rest"], 0)
        for words in filter(None, map(str.split, report.splitlines())):
            part = next((part for part, starts in PARTS.items() if words[2].startswith(starts) or (words[2] == "deblur" and words[4].startswith(starts))), "The rest")
            samples[part] += int(words[1])
        total = sum(samples.values())
        rows.append([f"`{preset}`", *(f"{100 * count / total:.0f}%" for count in samples.values()), f"{total / samples['FFTs']:.1f}"])
    print_table("Where the time goes, at 3 megapixels", ["Preset", *PARTS, "The rest", "Whole time over the FFTs alone"], rows)
