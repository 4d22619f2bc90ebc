"""Shots as cameras make them and as people then mistreat them, each with the picture that a perfect restoration would give."""
import io
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Callable

import numpy as np
from camera import Array, count_photons, demosaic, page, shake_path, through_lens, through_varying_lens, to_light, to_srgb, trace
from PIL import Image, ImageDraw, ImageFont
from prior_shots import Random, shapes
from scipy import fft
from scipy.ndimage import gaussian_filter, map_coordinates

BLURS = {"shake": 0.41, "scribble": 0.06, "none": 0.11, "disk": 0.11, "depth": 0.12, "gaussian": 0.06, "motion": 0.07, "subject": 0.03, "echo": 0.03}


@dataclass
class Shot:
    samples: Array
    sharp: Array
    kernels: Array  # the blur at 3 x 3 places of the frame
    blur: str
    noise: float = 0  # of the grey
    linear: bool = False  # the blur acted on light
    quality: int = 0  # of the JPEG file; 0 for a PNG
    mistreatments: list[str] = field(default_factory=list)
    share: Array = None  # of the blur's size, by pixel; None where all have the whole


def new_seed(random: Random) -> int:
    return int(random.integers(1 << 30))


def to_bytes(picture: Array) -> Array:
    return np.round(255 * np.clip(picture, 0, 1)).astype(np.uint8)


def random_font(size: int, random: Random) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(f"/usr/share/fonts/truetype/dejavu/DejaVuSans{random.choice(['', '-Bold', '-Bold', 'Mono-Bold'])}.ttf", size)


def with_signs(picture: Array, random: Random) -> Array:
    """Plates with large letters, bars or squares, on the picture or on a plain ground. They are drawn at twice the size."""
    canvas = Image.fromarray(to_bytes(picture if random.random() < 0.5 else 0 * picture + random.random())).resize(np.multiply(picture.shape[1::-1], 2).tolist())
    pen, top = ImageDraw.Draw(canvas), int(random.integers(20))
    while top < canvas.height:
        size, left, kind = int(36 * 3.5 ** random.random()), int(random.integers(60)), random.random()
        paper, ink = (tuple(to_bytes(level + random.normal(0, 0.04, 3))) for level in (random.uniform(0.6, 1), random.uniform(0, 0.3))[:: random.choice([1, 1, 1, -1])])
        right, bottom, module = canvas.width - int(random.integers(60)), top + int(1.3 * size), int(random.integers(4, 16))
        pen.rectangle((left, top, right, bottom), paper)
        if kind < 0.7:
            pen.text((left + 10, top), "".join(random.choice(list("ABCDEFGHKMNOPRSTUVWXYZ0123456789 aeghnrs"), 40)), ink, random_font(size, random))
        step = module if kind > 0.85 else bottom - top - 16
        for x, y in product(range(left + 8, right - 8 - module, module) if kind >= 0.7 else [], range(top + 8, bottom - 7 - step, step)):
            pen.rectangle((x, y, x + module - 1, y + step - 1), ink if random.random() < 0.5 else paper)
        top = bottom + int(random.integers(6, 70))
    return np.asarray(canvas.rotate(random.choice([0, 4]) * random.normal(), Image.BICUBIC).reduce(2)) / 255


def scene(pictures: list[Path], width: int, height: int, random: Random) -> Array:
    """A page, some shapes, signs or a photograph. A camera's own pixels are softer than those of a reduced picture."""
    kind = random.random()
    if kind < 0.09:
        zoom = int(random.choice([1, 1, 2]))
        sheet = Image.fromarray(to_bytes(page(width // zoom + 1, height // zoom + 1, new_seed(random))))
        ink = np.asarray(sheet.resize((zoom * sheet.width, zoom * sheet.height), Image.LANCZOS))[:height, :width, None] / 255
        return (0.7 + random.uniform(0.4, 1) * (ink - 0.7)) * random.uniform(0.85, 1, 3)
    whole = Image.fromarray(to_bytes(shapes(random))) if kind < 0.11 else Image.open(pictures[random.integers(len(pictures))]).convert("RGB")
    scale = max(width / whole.width, height / whole.height, random.choice([0.7, 1, 1, 1, 1, 1.3]))
    picture = np.asarray(whole.resize((round(scale * whole.width), round(scale * whole.height)), Image.LANCZOS))
    top, left = (random.integers(room - side + 1) for room, side in zip(picture.shape, (height, width)))
    picture = picture[top : top + height, left : left + width, random.permutation(3) if random.random() < 0.2 else slice(3)] / 255
    picture = with_signs(picture, random) if kind > 0.91 else picture
    return gaussian_filter(picture, [random.choice([0, 0, 0, 0.5]) * random.uniform(0.8, 1.4)] * 2 + [0])


def smooth_field(shape: tuple[int, ...], smoothness: float, random: Random) -> Array:
    """Random values with a mean of 0 and a deviation of 1."""
    frequencies = np.hypot(*np.meshgrid(fft.rfftfreq(shape[1]), fft.fftfreq(shape[0])))
    values = np.fft.irfft2(np.fft.rfft2(random.normal(size=shape)) / (1 + (4 * smoothness * frequencies) ** 4), shape)
    return (values - values.mean()) / (values.std() + 1e-12)


def defocus(radius: float, side: int, rim: float = 0, softness: float = 0) -> Array:
    """A disk whose rim is brighter or dimmer than its middle."""
    distance = np.hypot(*np.indices((side, side)) - side // 2)
    profile = gaussian_filter(np.clip(radius + 0.5 - distance, 0, 1) * (1 + rim * (distance / (radius + 0.5)) ** 2), softness)
    return profile / profile.sum()


def kernels(blur: str, size: float, random: Random) -> Array:
    """The blur at 3 x 3 places of the frame. A shake is `size` pixels long, and the others do about as much harm."""
    side = int(1.3 * size) + 8 | 1
    if blur == "none":
        return np.ones((3, 3, 1, 1))
    if blur in ("disk", "depth"):
        radius, is_ideal = 1 + size ** 0.85 / 3.5, blur == "disk" and random.random() < 0.5
        lens = (0, 0) if is_ideal else (random.uniform(-0.9, 0.5), random.uniform(0.3, 0.5 + radius / 5))
        return np.tile(defocus(radius, int(3 * radius) + 6 | 1, *lens), (3, 3, 1, 1))
    if blur == "gaussian":
        sigma = 0.6 + size / 18
        profile = np.exp(-0.5 * (np.arange(-int(4 * sigma), int(4 * sigma) + 1) / sigma) ** 2)
        return np.tile(np.outer(profile, profile) / profile.sum() ** 2, (3, 3, 1, 1))
    path, times = shake_path(size, new_seed(random)), np.linspace(-0.5, 0.5, 800)[:, None]
    if blur == "scribble":  # a long exposure, in which the hand turns many times
        path = 0.7 * path + shake_path(random.uniform(0.2, 0.6) * size, new_seed(random), (8, 30))
    if blur not in ("shake", "scribble"):
        heading = np.exp(1j * random.uniform(0, 7)) * size
        path = ((times > random.uniform(-0.25, 0.25)) / 2 - 0.25 if blur == "echo" else times) * [heading.real, heading.imag]
    elif random.random() < 0.45:  # the hand lingers
        pace = np.cumsum(np.exp(random.uniform(0.5, 1.6) * smooth_field((1, 800), 60, random)[0]))
        path = path[(799 * pace / pace[-1]).astype(int)]
    roll = shake_path(size * random.choice([0, 0, 0.15, 0.4]) * random.random(), new_seed(random))[:, :1] * (blur != "subject")
    path, softness = path - path.mean(axis=0), random.uniform(0.2, random.choice([0.6, 0.6, 1.3]))
    side = 2 * int(abs(path).max() + 2 * abs(roll).max()) + 9
    return np.array([[trace(path + (roll - roll.mean()) * [x, -y], side, softness) for x in (-1, 0, 1)] for y in (-1, 0, 1)])


def scaled_kernel(kernel: Array, zoom: float) -> Array:
    side = int(len(kernel) * zoom) + 2 | 1
    places = (np.indices((side, side)) - side // 2) / zoom + len(kernel) // 2
    scaled = map_coordinates(np.pad(gaussian_filter(kernel, 0.4 * max(1 / zoom - 1, 0)), 1), places + 1, order=1) + 1e-12
    return scaled / scaled.sum()


def blur_share(picture: Array, blur: str, random: Random) -> Array:
    """Under "depth" and "subject", each place has its own share of the blur's size."""
    if blur not in ("depth", "subject"):
        return None
    relief, steps = (smooth_field(picture.shape[:2], min(picture.shape[:2]) / 3, random) for _ in range(2))
    outline = gaussian_filter((steps + 2 * (gaussian_filter(picture.mean(2), 2) - picture.mean()) > random.normal(0, 0.5)) * 1.0, 1.5)
    return outline if blur == "subject" else abs(random.uniform(0.3, 0.9) + random.uniform(0, 0.3) * relief - random.uniform(0, 0.7) * outline)


def expose(light: Array, blur: str, blurs: Array, share: Array) -> Array:
    """Beyond the frame the scene is mirrored."""
    def with_margin(side: int) -> Array:
        return np.pad(light, [(side // 2,) * 2] * 2 + [(0, 0)], "reflect")

    if share is None:
        return through_varying_lens(with_margin(blurs.shape[-1]), blurs)[0]
    zooms = [0.0, 1.0] if blur == "subject" else [0.0, 0.3, 0.6, 1.0, 1.4]
    layers = [blurs[1, 1] if zoom == 1 else scaled_kernel(blurs[1, 1], zoom) if zoom else np.ones((1, 1)) for zoom in zooms]
    weights = [np.interp(share, zooms, own)[..., None] for own in np.eye(len(zooms))]
    return sum(through_lens(with_margin(len(kernel)), kernel)[0] * weight for kernel, weight in zip(layers, weights) if weight.any())


def with_soft_parts(sharp: Array, random: Random) -> Array:
    """Out of focus beyond some outline, before any other blur."""
    return expose(sharp, "subject", kernels("disk", 4 * 25 ** random.random(), random), blur_share(sharp, "subject", random)).clip(0, 1)


def develop(blurred: Array, light: Array, random: Random) -> tuple[Array, Array, float]:
    """Through a sensor, a tone curve, and a camera's smoothing. Returns the shot, the sharp picture, and the noise of the grey."""
    contrast, shoulder = random.choice([0, 0.6]) * random.random(), random.choice([0, 2.5, 5]) * random.random()

    def shown(linear: Array) -> Array:
        linear = np.clip(linear, 0, 1)
        picture = to_srgb(linear * (1 + shoulder) / (1 + shoulder * linear))
        return picture + contrast * picture * (1 - picture) * (2 * picture - 1)

    sensor = np.minimum(count_photons(blurred, 10 ** random.uniform(2.3, 4.6), seed=new_seed(random)), 1)
    picture = shown(demosaic(sensor) if random.random() < 0.7 else sensor)
    noise = float((picture - shown(blurred)).mean(axis=2).std())
    if random.random() < 0.3:
        detail = picture - gaussian_filter(picture, (1.2, 1.2, 0))
        picture -= np.clip(detail, -1.5 * noise, 1.5 * noise) * random.uniform(0.5, 1)
    return picture, shown(light), noise


def lamp_colour(random: Random) -> Array:
    """Nearly white, sodium's orange, or a diode's pure colour, which clips one channel long before the others."""
    return [random.uniform(0.6, 1, 3), np.array([1, 0.45, 0.1]) ** random.uniform(0.4, 1.5),
            random.permutation([1, 0.5 * random.random() ** 2, 0.1 * random.random()])][random.choice(3, p=[0.5, 0.3, 0.2])]


def at_night(light: Array, random: Random) -> Array:
    """Dimmed, with lit windows, and lamps that stand alone or in strings. Haze and the lens give them a glow.

    A town from afar has very many small ones, whose streaks cross."""
    lamps, frame = np.zeros_like(light), np.array(light.shape[:2])
    count, usual_peak = 10 ** random.uniform(-4.6, -3.5) * frame.prod(), 10 ** random.uniform(0.4, 1.9)
    is_town = random.random() < 0.35
    count, usual_peak, largest = (10 ** random.uniform(-3.6, -2.7) * frame.prod(), 3 * usual_peak, 3) if is_town else (count, usual_peak, 9)
    top_row, spread = random.uniform(0, 0.6) * is_town, random.uniform(0.15, 1) ** is_town
    rows, columns = np.indices((17, 17)) - 8
    for first in ([top_row, 0] + [spread, 1] * random.random((1 + int(spread * count), 2))) * frame:
        radius, colour = 0.5 * largest ** random.random() ** 1.7, lamp_colour(random) * usual_peak * np.exp(random.normal(0, 0.7))
        step = np.array([random.normal(0, 0.4), 1]) * (2 * radius + random.uniform(2, 25))
        for place in first + np.outer(np.arange(random.integers(3, 14) if random.random() < 0.12 else 1), step):
            if (place > 8).all() and (place < frame - 9).all():
                (top, left), (down, across) = place.astype(int) - 8, place % 1
                cover = np.clip(radius + 0.5 - np.hypot(rows - down, columns - across), 0, 1)
                lamps[top : top + 17, left : left + 17] += cover[..., None] * colour * random.uniform(0.5, 1)
    for top, left in (random.random((int((0.05 if is_town else 0.7) * count * random.random()), 2)) * frame).astype(int):
        lamps[top : top + random.integers(3, 20), left : left + random.integers(3, 30)] = 6 ** random.uniform(-0.6, 1) * lamp_colour(random)
    glow = sum(share * random.random() * gaussian_filter(lamps, (reach, reach, 0), truncate=3) for share, reach in ((0.25, 1.2), (0.1, 3), (0.08, 8)))
    return light * random.uniform(0.06, 0.5) ** (1 + is_town / 2) + lamps + glow


def photograph(sharp: Array, blur: str, size: float, random: Random, share: Array = None) -> Shot:
    """A camera blurs the light, and an editor the samples."""
    blurs, share = kernels(blur, size, random), blur_share(sharp, blur, random) if share is None else share
    if random.random() < 0.4:
        noise = random.choice([0, 0.002, 0.004, 0.004, 0.01, 0.01, 0.02, 0.04]) * random.uniform(0.7, 1.3)
        samples = expose(sharp, blur, blurs, share) + random.normal(0, noise, sharp.shape)
        return Shot(samples, sharp, blurs, blur, noise, quality=int(random.integers(75, 98)) * (random.random() < 0.2), share=share)
    light = to_light(sharp) * random.choice([0.12, 0.4, 1, 1, 1, 1.6])
    light = at_night(light, random) if random.random() < 0.42 else light
    samples, sharp, noise = develop(expose(light, blur, blurs, share), light, random)
    return Shot(samples, sharp, blurs, blur, noise, True, int(random.integers(70, 98)) * (random.random() < 0.65), share=share)


def resize(shot: Shot, random: Random) -> None:
    """The result has the shot's size, so an enlarged shot is the smaller part of one."""
    zoom, method = random.choice([0.6, 0.8, 1.3, 1.5, 2, 3]), random.choice([Image.BILINEAR, Image.BICUBIC, Image.LANCZOS])
    resave(shot, random, shot.quality)
    height, width = (min(side, round(side / zoom)) for side in shot.sharp.shape[:2])
    shot.samples, shot.sharp = (
        np.asarray(Image.fromarray(to_bytes(picture[:height, :width])).resize((round(zoom * width), round(zoom * height)), how)) / 255
        for picture, how in ((shot.samples, method), (shot.sharp, Image.LANCZOS)))
    if shot.share is not None:
        shot.share = map_coordinates(shot.share, np.indices(shot.sharp.shape[:2]) / zoom, order=1, mode="nearest")
    if shot.blur != "none":
        shot.kernels = np.array([[scaled_kernel(kernel, zoom) for kernel in row] for row in shot.kernels])


def resave(shot: Shot, random: Random, quality: int = -1) -> None:
    """Through a JPEG file, and then into a PNG or a finer JPEG, whose header tells nothing of that."""
    if quality:
        file = io.BytesIO()
        Image.fromarray(to_bytes(shot.samples).squeeze()).save(file, "JPEG", quality=quality if quality > 0 else int(random.integers(50, 92)))
        shot.samples = np.asarray(Image.open(file)).reshape(shot.samples.shape) / 255
    shot.quality = int(random.integers(85, 98)) * (random.random() < 0.5)


def sharpen(shot: Shot, random: Random) -> None:
    """An unsharp mask. A picture that had no blur is then as its owner wants it."""
    amount, reach = random.uniform(0.3, 1.5), [random.uniform(0.7, 2)] * 2 + [0]
    shot.samples = shot.samples + amount * (shot.samples - gaussian_filter(shot.samples, reach))
    if shot.blur == "none":
        shot.sharp = np.clip(shot.sharp + amount * (shot.sharp - gaussian_filter(shot.sharp, reach)), 0, 1)


def caption(shot: Shot, random: Random) -> None:
    """Sharp words, perhaps translucent, or on a bar."""
    height, width = shot.sharp.shape[:2]
    size, (left, top) = int(random.integers(12, 44)), random.uniform(0, (0.5 * width, 0.9 * height))
    font = random_font(size, random)
    words, colour = "".join(random.choice(list("eataoinshrdluTAB0129:   "), random.integers(6, 30))), random.choice([0, 1.0, 1, 1, 1], 3)
    bar, letters = Image.new("L", (width, height)), Image.new("L", (width, height))
    ImageDraw.Draw(bar).rectangle((0, top - 4, width, top + size + 8), int(random.choice([0, 0, 0, 130, 255])))
    ImageDraw.Draw(letters).text((left, top), words, int(random.choice([120, 255, 255])), font)
    for layer, paint in ((bar, 1 - colour.min()), (letters, colour)):
        cover = np.asarray(layer)[..., None] / 255
        shot.samples, shot.sharp = (picture + cover * (paint - picture) for picture in (shot.samples, shot.sharp))


def crop(shot: Shot, random: Random) -> None:
    """To a strip, and off JPEG's grid."""
    resave(shot, random, shot.quality)
    top, left, height = *random.integers(1, 8, 2), int(random.integers(44, 160))
    shot.samples, shot.sharp, shot.share = (None if each is None else each[top : top + height, left:] for each in (shot.samples, shot.sharp, shot.share))


def deinterlace(shot: Shot, random: Random) -> None:
    """One field of a video frame, whose rows are repeated or interpolated."""
    rows = shot.samples
    rows[1:-1:2] = rows[:-2:2] if random.random() < 0.4 else (rows[:-2:2] + rows[2::2]) / 2


# Each with its odds, in the order in which people do them. Deinterlacing is kept out of the training, to show how a new kind fares.
MISTREATMENTS: list[tuple[Callable[[Shot, Random], None], float]] = [
    (deinterlace, 0), (sharpen, 0.2), (resize, 0.14), (crop, 0.05), (caption, 0.08), (resave, 0.08)]


def make_shot(pictures: list[Path], width: int, height: int, size: float, random: Random, always: str = "") -> Shot:
    """`size` is that of the blur, and `always` names a mistreatment."""
    shot = photograph(scene(pictures, width, height, random), random.choice(list(BLURS), p=list(BLURS.values())), size, random)
    return mistreated(shot, random, always)


def mistreated(shot: Shot, random: Random, always: str = "") -> Shot:
    for mistreat, odds in MISTREATMENTS:
        if random.random() < odds or mistreat.__name__ == always:
            mistreat(shot, random)
            shot.mistreatments.append(mistreat.__name__)
    if random.random() < 0.15:
        shot.samples, shot.sharp = (picture.mean(2, keepdims=True) for picture in (shot.samples, shot.sharp))
    return shot


def make_clean_shot(pictures: list[Path], width: int, height: int, size: float, random: Random) -> Shot:
    """A crisp, bold scene under one kernel and white noise, which can gain far more than most shots."""
    sharp = scene(pictures, width, height, random)
    sharp = sharp + random.choice([0, 1.5]) * random.random() * (sharp - gaussian_filter(sharp, (2, 2, 0)))
    sharp = (random.uniform(0.3, 0.55) + 2.8 ** random.random() * (sharp - sharp.mean())).clip(0, 1)
    sharp = sharp.mean(2, keepdims=True) if random.random() < 0.15 else sharp
    blur, noise = random.choice(["shake", "motion", "disk", "gaussian"], p=[0.73, 0.1, 0.1, 0.07]), 0.002 * 20 ** random.random() ** 1.4
    blurs = np.tile(kernels(blur, size if blur == "shake" else size / 2, random)[1, 1], (3, 3, 1, 1))
    blurred = through_lens(np.pad(sharp, [(blurs.shape[-1] // 2,) * 2] * 2 + [(0, 0)], "reflect"), blurs[1, 1])[0]
    return Shot(blurred + random.normal(0, noise, sharp.shape), sharp, blurs, blur, noise)


def save(shot: Shot, stem: Path) -> Path:
    path = stem.with_suffix(".jpg" if shot.quality else ".png")
    Image.fromarray(to_bytes(shot.samples).squeeze()).save(path, quality=shot.quality, compress_level=1)
    return path
