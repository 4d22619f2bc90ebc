"""What the corrector learns from: the library's own results for simulated shots, under wrong kernels and under those it finds."""
import json
import os
import subprocess
from pathlib import Path
from typing import Any, Iterator

import numpy as np
from camera import Array
from prior_shots import Random
from scipy import fft
from scipy.ndimage import center_of_mass, gaussian_filter, map_coordinates, shift
from simulator import Shot, kernels, make_clean_shot, make_shot, save, scaled_kernel, smooth_field

VIEWS = 5  # the result, the shot, the cautious and the bold estimate, and Richardson and Lucy's, as src/correct/views.h has them
LARGEST_KEPT = 384
UNSEEN_ERROR = 4e-5  # 44 dB: an error under it counts for little
FAULTS, FAULTS_IF_CLEAN = [0, 0, 0.15, 0.3, 0.3, 0.6, 0.6, 1, 1.6], [0, 0, 0, 0, 0, 0.1, 0.1, 0.2, 0.6]
Example = dict[str, Any]


def gain(before: Array, after: Array) -> Array:
    """In dB, from squared errors."""
    return 10 * np.log10((before + UNSEEN_ERROR) / (after + UNSEEN_ERROR))


def read_examples(work: Path, *kinds: str) -> list[Example]:
    return [{**example, "file": work / example["file"]} for kind in kinds for path in sorted(work.glob(f"{kind}-*.json"))
            for example in json.loads(path.read_text())]


def wrong_kernel(shot: Shot, size: float, random: Random, faults: list[float]) -> tuple[Array, float]:
    """As a search or a person might give it: bent, rescaled, uneven, cut short and speckled, or unrelated. Also how wrong it is."""
    if shot.blur == "none" or random.random() < 0.13:
        blur = random.choice(["shake", "shake", "shake", "disk", "gaussian", "motion"])
        return kernels(blur, min(size * 2 ** random.uniform(-2.5, 1), len(shot.sharp) / 2.5), random)[1, 1], 2
    true, fault = shot.kernels[1, 1], random.choice(faults) * random.uniform(0.7, 1.3)
    zoom = random.uniform(0.3, 0.9) if shot.blur == "depth" else np.exp(random.normal(0, 0.18 * fault))
    found = scaled_kernel(true, zoom) if shot.blur == "depth" or fault > 0.5 or (fault and shot.blur == "disk") else true
    if not fault or (shot.blur in ("disk", "depth", "gaussian") and random.random() < 0.6):
        return found, fault
    side = len(found)
    bends = [fault * (0.4 + side / 70) * smooth_field(found.shape, side / 4, random) for _ in range(2)]
    found = map_coordinates(found, np.indices(found.shape) + bends, order=3).clip(0) ** np.exp(random.normal(0.1, 0.2) * fault)
    found *= np.exp(fault * (0.3 * smooth_field(found.shape, 2, random) + random.uniform(0, 0.8) * smooth_field(found.shape, side / 3, random)))
    found = gaussian_filter(found, random.uniform(0, 0.3 + 0.5 * fault))
    found *= found > 0.12 * fault * random.random() * found.max()
    specks = (smooth_field(found.shape, 2, random) - 2).clip(0)
    found = found / found.sum() + fault * random.choice([0, 0, 0.15]) * specks / (specks.sum() + 1e-9)
    return shift(found, np.round(side // 2 - np.array(center_of_mass(found))), order=0), fault


def library_results(program: Path, shot: Path, *arguments: object) -> Iterator[tuple[dict[str, float], Array]]:
    """What tools/training/results.c says of each result, and its views, as rows x columns x views x channels."""
    output = subprocess.run([str(word) for word in (program, shot, *arguments)], check=True, stdout=subprocess.PIPE,
                            env={**os.environ, "OMP_NUM_THREADS": "1"}).stdout
    while output:
        line, output = output.split(b"\n", 1)
        facts = json.loads(line)
        shape = (VIEWS, facts["channels"], facts["height"], facts["width"])
        yield facts, np.frombuffer(output, "f4", np.prod(shape)).reshape(shape).transpose(2, 3, 0, 1)
        output = output[4 * np.prod(shape) :]


def registered(sharp: Array, picture: Array) -> tuple[Array, float]:
    """The sharp picture at the shift where it is most like the other, since a kernel has no fixed centre, and their squared error."""
    margin = min(sharp.shape[:2]) // 8
    padding = [(margin, fft.next_fast_len(side + 2 * margin, True) - side - margin) for side in sharp.shape[:2]]
    padded = np.pad(sharp.astype("f4"), padding + [(0, 0)], "symmetric")
    shape, spectrum, grey = padded.shape[:2], fft.rfft2(padded, axes=(0, 1)), padded.mean(2)
    inside, seen = (fft.rfft2(np.pad(each.astype("f4"), padding)) for each in (np.ones(sharp.shape[:2]), picture.mean(2)))
    match = 2 * seen * spectrum.mean(2).conj() - inside * fft.rfft2(grey**2).conj()
    near = np.arange(-margin, margin + 1)
    peak = near[list(np.unravel_index(fft.irfft2(match, shape)[np.ix_(near, near)].argmax(), (len(near),) * 2))]
    down, across = (np.exp(2j * np.pi * np.outer(place + np.arange(-4, 5) / 8, frequencies)).astype("c8")
                    for place, frequencies in zip(peak, (fft.fftfreq(shape[0]), fft.rfftfreq(shape[1]))))
    match[:, 0] /= 2
    row, column = np.unravel_index((down @ match @ across.T).real.argmax(), (9, 9))
    moved = fft.irfft2(spectrum * np.outer(down[row], across[column]).conj()[..., None], shape, axes=(0, 1))
    moved = moved[margin : margin + sharp.shape[0], margin : margin + sharp.shape[1]].clip(0, 1)
    return moved, float(np.mean((moved - picture) ** 2))


def store(shot: Shot, facts: dict[str, float], views: Array, path: Path, random: Random) -> dict[str, object]:
    """Writes the views, with the sharp picture as one more, and returns what is known of them."""
    result, samples = views[:, :, 0], views[:, :, 1]
    fits = [registered(shot.sharp, picture) for picture in (result, samples, (result + samples) / 2)]
    top, left = (random.integers(max(side - LARGEST_KEPT, 0) + 1) for side in views.shape[:2])
    whole = np.concatenate([views, min(fits, key=lambda fit: fit[1])[0][:, :, None]], 2)
    np.save(path, whole[top : top + LARGEST_KEPT, left : left + LARGEST_KEPT].astype("f2"))
    return {**facts, "file": path.name, "result_error": fits[0][1], "shot_error": fits[1][1], "blur": shot.blur,
            "mistreatments": shot.mistreatments}


def make_examples(program: Path, pictures: list[Path], stem: Path, seed: list[int], kind: str) -> None:
    """Those of one shot, of a kind that ends in "given", "clean", "rough", "found" or "deinterlaced".

    The list of them is written last, so a run that was stopped can go on."""
    if stem.with_suffix(".json").exists():
        return
    random = np.random.default_rng(seed)
    is_clean, is_rough = kind.endswith("clean"), kind.endswith("rough")
    is_given = is_clean or kind.endswith("given")
    size = 5 * 9 ** random.random() if is_rough else 5 * 30 ** (random.random() ** (1.6 if is_given else 2.2))
    size = 10 * 12 ** (random.random() ** 0.8) if is_clean else size
    side = np.clip(3.2 * size, 176, 480) if is_given else np.clip(5.2 * size, random.uniform(*(150, 240) if is_rough else (200, 330)), 780)
    width, height = int(side * random.uniform(1, 1.25)), int(side)
    shot = (make_clean_shot(pictures, width, height, size, random) if is_clean
            else make_shot(pictures, width, height, size, random, "deinterlace" * kind.endswith("deinterlaced")))
    path, told = save(shot, stem), stem.with_suffix(".csv")
    arguments: list[object] = [random.choice(["fast", "balanced", "best"], p=[0.25, 0.72, 0.03]), *["rough"] * is_rough]
    if is_given:
        kernel, fault = wrong_kernel(shot, size, random, FAULTS_IF_CLEAN if is_clean else FAULTS)
        np.savetxt(told, kernel, "%.5g", ",")
        uncertainty = random.choice([0, 1, 1]) * min(0.07 * np.exp(0.7 * fault + random.normal(0, 0.5)), 0.5)
        linear = int(random.random() < (0.6 if shot.linear else 0.08 if is_clean else 0.25))
        arguments += [told, uncertainty, linear, linear * random.choice([0, 0, 1.5, 4.5])]
    listed = [store(shot, facts, views, stem.with_suffix(f".{index}.npy"), random)
              for index, (facts, views) in enumerate(library_results(program, path, *arguments))]
    stem.with_suffix(".partial").write_text(json.dumps(listed))
    stem.with_suffix(".partial").replace(stem.with_suffix(".json"))
