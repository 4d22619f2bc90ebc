"""Camera raw, as the tests write it."""
import numpy as np
import tifffile

XYZ_TO_SRGB = [[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]]
BLACK, WHITE, NEUTRAL = 512, 16383, (0.5, 1, 0.7)


def write_dng(path, light, orientation=1, more_tags=()):
    """A sensor with sRGB's primaries and Bayer's pattern, whose red and blue are less sensitive than its green."""
    def rationals(values):
        return [part for value in np.ravel(values) for part in (round(10000 * value), 10000)]

    y, x = np.indices(light.shape[:2]) % 2
    sensor = np.take_along_axis(light * NEUTRAL, (x + y)[..., None], 2)[..., 0]
    tags = [(271, "s", 0, "A maker"), (272, "s", 0, "A model"), (274, "H", 1, orientation), (33421, "H", 2, (2, 2)), (33422, "B", 4, (0, 1, 1, 2)),
            (50706, "B", 4, (1, 4, 0, 0)), (50714, "H", 1, BLACK), (50717, "H", 1, WHITE),
            (50721, "2i", 9, rationals(np.diag(NEUTRAL) @ XYZ_TO_SRGB)), (50728, "2I", 3, rationals(NEUTRAL)), (50778, "H", 1, 21)]
    tifffile.imwrite(path, np.clip(np.round(BLACK + sensor * (WHITE - BLACK)), 0, WHITE).astype("u2"), photometric=32803, extratags=[*tags, *more_tags], metadata=None)
    return path
