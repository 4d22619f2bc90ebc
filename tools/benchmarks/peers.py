"""Quality against time, for the presets and for other tools at their best."""
import sys
from typing import Callable, Sequence

import numpy as np
from common import DEBLUR, HERE, Cost, Picture, kernel_of, load, measure, photograph, print_table, psnr, sample, save
from scipy.ndimage import convolve

CASES = [("camera", "-g 9,4", 1), ("astronaut", "-d 6", 1), ("coffee", "-m 21,11", 2), ("chelsea", "-d 3", 5), ("text", "-m 15,120", 0)]
PADDING = 48
Command = Callable[[float], list[str]]


def skimage(method: str) -> Command:
    return lambda value: [sys.executable, str(HERE / "skimage_peer.py"), method, f"{value:g}", "kernel.csv", "padded.png", "out.png"]


def octave(ratio: float) -> list[str]:
    script = f"""pkg load image; b = im2double(imread('padded.png')); k = csvread('kernel.csv');
        for c = 1:size(b, 3); b(:, :, c) = deconvwnr(b(:, :, c), k, {ratio}); end; imwrite(im2uint8(b), 'out.png');"""
    return ["octave-cli", "--quiet", "--no-history", "--eval", script]


def gmic(factor: float) -> Command:
    """Its Richardson-Lucy takes only a Gaussian, which gets the kernel's variance times a factor."""

    def command(iterations: float) -> list[str]:
        kernel = np.loadtxt("kernel.csv", delimiter=",", ndmin=2)
        y, x = np.indices(kernel.shape) - np.reshape(kernel.shape, (2, 1, 1)) // 2
        sigma = np.sqrt(factor * np.sum(kernel * (x**2 + y**2)) / 2)
        return ["gmic", "-v", "0", "padded.png", "deblur_richardsonlucy", f"{sigma},{iterations},1", "round", "cut", "0,255", "output", "out.png"]

    return command


ITERATIONS = [2, 4, 8, 15, 30, 60, 120, 240]
PEERS: dict[str, tuple[list[Command], Sequence[float]]] = {
    "scikit-image Wiener": ([skimage("wiener")], [1e-4 * 2**k for k in range(14)]),
    "scikit-image Richardson-Lucy": ([skimage("lucy")], ITERATIONS),
    "Octave deconvwnr": ([octave], [5e-5 * 2**k for k in range(12)]),
    "G'MIC Richardson-Lucy": ([gmic(factor) for factor in (0.6, 1, 1.3)], ITERATIONS),
}


def padded(shot: Picture, kernel: Picture) -> Picture:
    """Mirrored and tapered, since the peers have no free borders."""
    wide = np.pad(shot, ((PADDING, PADDING), (PADDING, PADDING), (0, 0)), "symmetric")
    ramps = [np.sin(np.pi / 2 * np.minimum(np.minimum(np.arange(n), np.arange(n)[::-1]) / PADDING, 1)) ** 2 for n in wide.shape[:2]]
    weight = np.outer(*ramps)[..., None]
    tapered: Picture = weight * wide + (1 - weight) * convolve(wide, kernel[..., None], mode="wrap")
    return tapered


def best_run(command: Command, values: Sequence[float], sharp: Picture, score: Callable[[Picture, Picture], float] = psnr) -> tuple[float, Cost]:
    """Walks uphill from the middle of the values. Only the best run's time counts."""
    runs: dict[int, tuple[float, Cost]] = {}
    best = len(values) // 2
    while untried := [k for k in (best, best - 1, best + 1) if 0 <= k < len(values) and k not in runs]:
        cost = measure(command(values[untried[0]]))
        runs[untried[0]] = score(load("out.png")[PADDING:-PADDING, PADDING:-PADDING], sharp), cost
        best = max(runs, key=lambda k: runs[k][0])
    return runs[best]


def draw(points: dict[str, tuple[float, float]], path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.subplots()
    unit = points["deblur balanced"][0]
    for name, (seconds, quality) in points.items():
        ours = name.startswith("deblur")
        axes.plot(seconds / unit, quality, "o" if ours else "s", color="#0072B2" if ours else "#D55E00")
        axes.annotate(name, (seconds / unit, quality), xytext=(0, -14 if "Wiener" in name or "MIC" in name else 7), textcoords="offset points", ha="center")
    axes.set(xscale="log", xlabel="Time of the whole process, relative to deblur balanced", ylabel="Mean PSNR (dB)")
    axes.margins(0.2)
    axes.grid(color="#dddddd")
    figure.savefig(path, metadata={"Date": None})


def run() -> None:
    results: dict[str, list[tuple[float, Cost]]] = {}
    before = []
    for name, blur, noise in CASES:
        shot, sharp = photograph(sample(name), blur.split(), noise)
        kernel = kernel_of(blur.split())
        shot = load(save("shot.png", shot))
        before.append(psnr(shot, sharp))
        save("padded.png", padded(shot, kernel))
        np.savetxt("kernel.csv", kernel, delimiter=",")
        for preset in ("fast", "balanced", "best"):
            cost = measure([DEBLUR, "restore", *blur.split(), "--preset", preset, "shot.png", "out.png"], 3)
            results.setdefault(f"deblur {preset}", []).append((psnr(load("out.png"), sharp), cost))
        for peer, (commands, values) in PEERS.items():
            results.setdefault(peer, []).append(max((best_run(command, values, sharp) for command in commands), key=lambda run: run[0]))

    points = {tool: (sum(cost.seconds for _, cost in runs), float(np.mean([quality for quality, _ in runs]))) for tool, runs in results.items()}
    unit = points["deblur balanced"][0]
    rows = [[tool, *(f"{quality:.1f}" for quality, _ in runs), f"{points[tool][1]:.1f}", f"{points[tool][0] / unit:.1f}",
             f"{max(cost.megabytes for _, cost in runs):.0f}"] for tool, runs in results.items()]
    shots = ["As shot", *(f"{quality:.1f}" for quality in [*before, np.mean(before)]), "", ""]
    print_table("PSNR in dB, time and memory", ["Tool", *(f"{name}, `{blur}`, noise {noise}" for name, blur, noise in CASES),
                                                "Mean", "Relative time", "Peak MB"], [shots, *rows])
    draw(points, "quality-time.svg")
    print("\nThe plot is build/benchmark/quality-time.svg.")
