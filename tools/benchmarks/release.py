"""The present code against release 1.2, which is built from the history."""
import statistics
import subprocess
from pathlib import Path

import numpy as np
from camera import shake_path, trace
from common import DEBLUR, HERE, ROOT, measure, mosaic, print_table, save
from plain import BLURS
from speed import DISK, PRESETS, large_shot

RELEASE = "28465ba"


def build_release() -> str:
    source, folder = Path("release"), Path("then")
    if not (folder / "build.ninja").exists():
        source.mkdir(exist_ok=True)
        subprocess.run(["tar", "-x", "-C", source], input=subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE]), check=True)
        subprocess.run(["meson", "setup", folder, source, f"-Dc_args=-include{HERE}/without_avx512.h"], check=True, stdout=subprocess.DEVNULL)
    subprocess.run(["ninja", "-C", folder, "deblur"], check=True, stdout=subprocess.DEVNULL)
    return str(folder / "deblur")


def compare(name: str, programs: list[str], words: list[str], repeats: int) -> list[str]:
    pairs = [[measure([program, *words, "-q", f"{index}-out.png"]).seconds
              for index, program in enumerate(programs)] for _ in range(repeats)]
    return [name, *(f"{statistics.median(times):.1f}" for times in zip(*pairs)), f"{statistics.median(then / now for then, now in pairs):.2f}"]


def run() -> None:
    programs, shot = [build_release(), DEBLUR], large_shot(2048, 1536, DISK)
    rows = [compare(f"3 MP, `-d 6`, `{preset}`", programs, ["restore", *DISK, "--preset", preset, shot], 1 if preset == "best" else 3) for preset in PRESETS]
    for solver in ("viscosity", "tseng"):
        words = [*BLURS, "--plain", "--prior", "box", "-s", solver, str(ROOT / "images/astronaut.png")]
        rows.append(compare(f"`--plain --prior box`, `{solver}`", programs, words, 5))
    np.savetxt("shake.csv", trace(shake_path(120, 2), 169), delimiter=",")
    rows.append(compare("24 MP, given a shake of 120 pixels", programs, ["restore", "-k", "shake.csv", large_shot(6000, 4000, ["-k", "shake.csv"])], 1))
    np.savetxt("shake.csv", trace(shake_path(17, 2), 23), delimiter=",")
    shaken = large_shot(800, 800, ["-k", "shake.csv"])
    rows += [compare(f"`--auto`, a shake at 0.64 MP, `{preset}`", programs, ["restore", "--auto", "--preset", preset, shaken], 1) for preset in ("fast", "balanced")]
    rows.append(compare("`--auto`, a sharp picture of 0.39 MP", programs, ["restore", "--auto", save("sharp.jpg", mosaic(768, 512))], 1))
    print_table("Against release 1.2", ["Work", "1.2, seconds", "Now", "Times as fast"], rows)
