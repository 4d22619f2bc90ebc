"""The present code against release 1.1, which is built from the history."""
import statistics
import subprocess
from pathlib import Path

import numpy as np
from camera import shake_path, trace
from common import DEBLUR, ROOT, measure, mosaic, print_table, save
from speed import DISK, PRESETS, large_shot

RELEASE = "92ebc71"


def build_release() -> str:
    folder = Path("release")
    if not (folder / "build/deblur").exists():
        folder.mkdir(exist_ok=True)
        subprocess.run(["tar", "-x", "-C", folder], input=subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE]), check=True)
        for command in (["meson", "setup", "build"], ["ninja", "-C", "build", "deblur"]):
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return str(folder / "build/deblur")


def compare(name: str, release: str, words: list[str], repeats: int) -> list[str]:
    pairs = [[measure([program, "restore", "-q", *words, f"{index}-out.png"]).seconds
              for index, program in enumerate((release, DEBLUR))] for _ in range(repeats)]
    return [name, *(f"{statistics.median(times):.1f}" for times in zip(*pairs)), f"{statistics.median(then / now for then, now in pairs):.2f}"]


def run() -> None:
    release, shot = build_release(), large_shot(2048, 1536, DISK)
    rows = [compare(f"3 MP, `-d 6`, `{preset}`", release, [*DISK, "--preset", preset, shot], 1 if preset == "best" else 3) for preset in PRESETS]
    np.savetxt("shake.csv", trace(shake_path(17, 2), 23), delimiter=",")
    rows.append(compare("`--auto`, a shake at 0.64 MP", release, ["--auto", large_shot(800, 800, ["-k", "shake.csv"])], 1))
    rows.append(compare("`--auto`, a sharp picture of 0.39 MP", release, ["--auto", save("sharp.jpg", mosaic(768, 512))], 1))
    print_table("Against release 1.1", ["Work", "1.1, seconds", "Now", "Times as fast"], rows)
