"""Simulated camera shots, with a tone curve, photon noise, demosaicing, clipping and JPEG, beside the peers."""
import numpy as np
from camera import shake_path, snapshot, to_light, trace, with_lamps
from common import DEBLUR, Picture, load, measure, print_table, psnr, sample, save
from peers import PEERS, best_run, padded
from scipy.ndimage import shift

# The picture, the size of the shake, the photons that make white, and the number of lamps.
CASES = [("astronaut", 25, 4000, 0), ("chelsea", 15, 500, 0), ("coffee", 21, 2000, 8)]
BORDER = 20


def best_psnr(picture: Picture, sharp: Picture) -> float:
    """At the best shift, to half a pixel, since a kernel that was found has no fixed centre."""
    core = np.s_[BORDER:-BORDER, BORDER:-BORDER]
    grey, truth = picture.mean(axis=2), sharp.mean(axis=2)[core]
    _, down, across = max((psnr(np.roll(grey, (y, x), (0, 1))[core], truth), y, x) for y in range(-12, 13) for x in range(-12, 13))
    return max(psnr(shift(picture, (down + y / 2, across + x / 2, 0), order=1)[core], sharp[core]) for y in (-1, 0, 1) for x in (-1, 0, 1))


def run() -> None:
    given = ["-k", "kernel.csv", "--linear"]
    ours = {"deblur, given the kernel and `--linear`": given, "the same with `--preset best`": [*given, "--preset", "best"],
            "given the kernel, but without `--linear`": given[:2], "deblur `--auto`, given nothing": ["--auto"]}
    scores: dict[str, list[float]] = {}
    for seed, (name, size, full_well, lamps) in enumerate(CASES):
        kernel, light = trace(shake_path(size, seed + 1), size + 4), to_light(sample(name))
        shot, sharp = snapshot(with_lamps(0.3 * light, lamps, 8) if lamps else light, kernel, full_well)
        shot = load(save("shot.jpg", shot, 92))
        np.savetxt("kernel.csv", kernel, delimiter=",")
        scores.setdefault("As shot", []).append(best_psnr(shot, sharp))
        for tool, flags in ours.items():
            measure([DEBLUR, "restore", *flags, "shot.jpg", "out.png"])
            scores.setdefault(tool, []).append(best_psnr(load("out.png"), sharp))
        save("padded.png", padded(shot, kernel))
        for peer in ("scikit-image Wiener", "scikit-image Richardson-Lucy"):
            [command], values = PEERS[peer]
            scores.setdefault(f"{peer}, given the kernel", []).append(best_run(command, values, sharp, best_psnr)[0])
    titles = [f"{name}, {size} pixels, {full_well} photons{', lamps' if lamps else ''}" for name, size, full_well, lamps in CASES]
    print_table("Simulated camera shakes, PSNR in dB", ["Tool", *titles, "Mean"],
                ([tool, *(f"{value:.1f}" for value in [*row, np.mean(row)])] for tool, row in scores.items()))
