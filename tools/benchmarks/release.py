"""The present code against release 1.2, which is built from the history."""
import statistics
import subprocess
from pathlib import Path

import numpy as np
from camera import shake_path, trace
from common import ROOT, measure, mosaic, print_table, save
from plain import BLURS
from speed import DISK, PRESETS, large_shot

RELEASE = "28465ba"


def build(folder: Path, source: Path, flags: list[str]) -> str:
    if not (folder / "build.ninja").exists():
        subprocess.run(["meson", "setup", folder, source, *flags], check=True, stdout=subprocess.DEVNULL)
    subprocess.run(["ninja", "-C", folder, "deblur"], check=True, stdout=subprocess.DEVNULL)
    return str(folder / "deblur")


def build_both() -> list[str]:
    """The release and the present code. Neither is told of AVX-512, which many processors lack."""
    release, header = Path("release"), Path("without-avx512.h").resolve()
    if not (release / "meson.build").exists():
        release.mkdir(exist_ok=True)
        subprocess.run(["tar", "-x", "-C", release], input=subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE]), check=True)
    if not header.exists():
        header.write_text("#define __builtin_cpu_supports(name) ((name)[3] != '5' && __builtin_cpu_supports(name))\n")
    return [build(Path(name), source, [f"-Dc_args=-include{header}"]) for name, source in (("then", release), ("now", ROOT))]


def compare(name: str, programs: list[str], words: list[str], repeats: int) -> list[str]:
    pairs = [[measure([program, *words, "-q", f"{index}-out.png"]).seconds
              for index, program in enumerate(programs)] for _ in range(repeats)]
    return [name, *(f"{statistics.median(times):.1f}" for times in zip(*pairs)), f"{statistics.median(then / now for then, now in pairs):.2f}"]


def run() -> None:
    programs, shot = build_both(), large_shot(2048, 1536, DISK)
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
    print_table("Against release 1.2, without AVX-512", ["Work", "1.2, seconds", "Now", "Times as fast"], rows)
