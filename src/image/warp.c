#include "image/warp.h"

#include "core/numeric.h"
#include "core/threads.h"

enum { LOBES = 5, TAPS = 2 * LOBES, PHASES = 256 };

Homography homography_rescale(const Homography *map, double scale, double left, double top)
{
    const double *h = map->h, rows[3][3] = {{h[0], h[1], h[2]}, {h[3], h[4], h[5]}, {h[6], h[7], 1}};
    double m[3][3];
    for (int r = 0; r < 3; r++) {
        m[r][0] = rows[r][0] / scale;
        m[r][1] = rows[r][1] / scale;
        m[r][2] = rows[r][2] - m[r][0] * left - m[r][1] * top;
    }
    Homography result;
    for (int k = 0; k < LENGTH(result.h); k++)
        result.h[k] =
            (k < 6 ? scale * m[k / 3][k % 3] + (k < 3 ? left : top) * m[2][k % 3] : m[2][k % 3]) / m[2][2];
    return result;
}

void homography_jacobian(const Homography *map, double x, double y, double jacobian[4])
{
    const double *h = map->h, scale = 1 / (h[6] * x + h[7] * y + 1);
    double to[2];
    homography_apply(map, x, y, &to[0], &to[1]);
    for (int k = 0; k < 4; k++)
        jacobian[k] = (h[k / 2 * 3 + k % 2] - to[k / 2] * h[6 + k % 2]) * scale;
}

float image_bilinear(const DeblurImage *grey, double x, double y)
{
    if (!(x >= 0 && y >= 0 && x < grey->width - 1 && y < grey->height - 1))
        return NAN;
    const float *upper = grey->samples + at((int)x, (int)y, grey->width), *lower = upper + grey->width;
    const float right = (float)(x - (int)x), down = (float)(y - (int)y);
    const float above = upper[0] + right * (upper[1] - upper[0]),
                below = lower[0] + right * (lower[1] - lower[0]);
    return above + down * (below - above);
}

static void fill_lanczos(float taps[PHASES][TAPS])
{
    for (int phase = 0; phase < PHASES; phase++) {
        float sum = 0;
        for (int k = 0; k < TAPS; k++) {
            const double t = M_PI * (k + 1 - LOBES - (double)phase / PHASES);
            sum += taps[phase][k] = t == 0 ? 1 : (float)(LOBES * sin(t) * sin(t / LOBES) / square(t));
        }
        for (int k = 0; k < TAPS; k++)
            taps[phase][k] /= sum;
    }
}

/* Fills the indices that a place draws on, and returns its phase. */
static int taps_at(double place, int length, int indices[TAPS])
{
    const long fine = lround((clamp(place, -length, 2.0 * length) + length) * PHASES);
    for (int k = 0; k < TAPS; k++) {
        const int index = (int)(fine / PHASES) - length + k + 1 - LOBES;
        indices[k] = index >= 0 && index < length ? index : mirror(index, length);
    }
    return (int)(fine % PHASES);
}

DeblurStatus image_warp(const DeblurImage *image, const Homography *map, DeblurImage **warped,
                        DeblurError *error)
{
    float taps[PHASES][TAPS];
    fill_lanczos(taps);
    TRY(image_new_like(image, image_region(image), warped, error));
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++) {
            double from_x, from_y;
            int columns[TAPS], rows[TAPS];
            homography_apply(map, x, y, &from_x, &from_y);
            const float *across = taps[taps_at(from_x, image->width, columns)],
                        *down = taps[taps_at(from_y, image->height, rows)];
            for (int c = 0; c < image->channels; c++) {
                float sum = 0;
                for (int j = 0; j < TAPS; j++) {
                    const float *row = image_plane(image, c) + at(0, rows[j], image->width);
                    float line = 0;
                    for (int i = 0; i < TAPS; i++)
                        line += across[i] * row[columns[i]];
                    sum += down[j] * line;
                }
                image_plane(*warped, c)[at(x, y, image->width)] = sum;
            }
        }
    return DEBLUR_OK;
}
