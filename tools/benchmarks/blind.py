"""How often, and how fast, an unknown blur is found."""
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from common import DEBLUR, SAMPLES, cores, measure, mosaic, photograph, print_table, restore, sample, save

FAMILIES = {"-g": ("Gaussian, sigma 1 to 4", 1, 4), "-d": ("Disk, radius 2 to 12", 2, 12), "-m": ("Motion, length 7 to 45", 7, 45)}
SHOTS = 120


def is_found(index: int) -> bool:
    """The right family, the size within 10% and the angle within 2 degrees. Every fourth shot is a JPEG."""
    random = np.random.default_rng([7, index])
    flag = list(FAMILIES)[index % 3]
    size, angle = random.uniform(*FAMILIES[flag][1:]), random.uniform(0, 180)
    value = f"{size:.2f},{angle:.1f}" if flag == "-m" else f"{size:.2f}"
    shot, _ = photograph(sample(SAMPLES[index % 5]), [flag, value], random.uniform(0, 3), index, 23)
    path = save(f"blind-{index}.{'png' if index % 4 else 'jpg'}", shot, int(random.integers(85, 96)))
    words = subprocess.check_output([DEBLUR, "estimate", "-q", "-j", "1", path], text=True).split()
    if words[0] != flag or words[-1] != "(sure)" or "none" in words:
        return False
    found = [float(number) for number in words[1].split(",")]
    right_angle = flag != "-m" or abs((found[1] - angle + 90) % 180 - 90) <= 2
    return bool(right_angle and abs(found[-1 if flag == "-g" else 0] / size - 1) <= 0.1)


def run() -> None:
    with ThreadPoolExecutor(cores()) as pool:
        found = list(pool.map(is_found, range(SHOTS)))
    rows = [[title, f"{sum(found[k::3])} of {SHOTS // 3}"] for k, (title, _, _) in enumerate(FAMILIES.values())]
    print_table("Seeded shots with noise 0 to 3, a quarter of them JPEG", ["Blur", "Found"], [*rows, ["All", f"{100 * sum(found) / SHOTS:.0f}%"]])

    rows = []
    for blur, family in (("-d 6", ""), ("-m 21,11", ""), ("-g 2", "=gaussian"), ("-g 2", ""), ("-m 45,20 -m 31,100", "")):
        shot = save("shot.png", photograph(mosaic(1032, 1032), blur.split(), 1)[0])
        unit = restore("-d", "6", "--exact-blur", shot, "out.png", repeats=3).seconds
        rows.append([f"`{blur}`", f"`--auto{family}`", f"{measure([DEBLUR, 'estimate', f'--auto{family}', shot], 1).seconds / unit:.1f}"])
    print_table("Estimating one RGB megapixel", ["Blur", "Search", "Time in balanced restorations"], rows)
