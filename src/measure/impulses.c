/* The second difference taken both ways is nearly zero on a blurred picture. A lone wrong sample leaves the
 * filter's own 3 x 3 pattern in it, so a matched filter finds one, whatever the scene and the local noise. */
#include "measure/impulses.h"

#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/simd.h"
#include "core/threads.h"

enum { REACH = 4, SIDE = 2 * REACH + 1, PATTERN_ENERGY = 36 };

/* The share of the differences' energy in a patch that a wrong sample at its centre explains. */
static float impulse_share(const float patch[SIDE * SIDE])
{
    static const float taps[] = {1, -2, 1};
    double match = 0, energy = 0;
    for (int y = 1; y < SIDE - 1; y++)
        for (int x = 1; x < SIDE - 1; x++) {
            float difference = 0;
            for (int k = 0; k < 9; k++)
                difference += taps[k % 3] * taps[k / 3] * patch[at(x + k % 3 - 1, y + k / 3 - 1, SIDE)];
            energy += square(difference);
            if (abs(x - REACH) <= 1 && abs(y - REACH) <= 1)
                match += difference * taps[x - REACH + 1] * taps[y - REACH + 1];
        }
    return energy > 0 ? (float)(square(match) / PATTERN_ENERGY / energy) : 0;
}

/* Then a star would pass for a hot pixel. */
static bool has_impulse(const DeblurKernel *kernel)
{
    const int peak = kernel_peak(kernel);
    float patch[SIDE * SIDE];
    for (int k = 0; k < SIDE * SIDE; k++)
        patch[k] = (float)kernel_weight(kernel, peak % kernel->width + k % SIDE - REACH,
                                        peak / kernel->width + k / SIDE - REACH);
    return impulse_share(patch) > 0.55F;
}

/* Mirrored about the outermost sample, which keeps the pattern whole at the border. */
static int reflect(int index, int length)
{
    return index < 0 ? -index : index < length ? index : 2 * (length - 1) - index;
}

INLINE float difference_at(const float *const rows[3], int left, int x, int right)
{
    return (rows[0][left] - 2 * rows[0][x] + rows[0][right]) -
           2 * (rows[1][left] - 2 * rows[1][x] + rows[1][right]) +
           (rows[2][left] - 2 * rows[2][x] + rows[2][right]);
}

VECTORISED static bool has_candidate(const float *const rows[3], int width, float threshold)
{
    int count = (fabsf(difference_at(rows, 1, 0, 1)) > threshold) +
                (fabsf(difference_at(rows, width - 2, width - 1, width - 2)) > threshold);
#pragma omp simd reduction(+ : count)
    for (int x = 1; x < width - 1; x++)
        count += fabsf(difference_at(rows, x - 1, x, x + 1)) > threshold;
    return count > 0;
}

static bool flag_in_row(const Survey *survey, const float *plane, int y)
{
    const int width = survey->image->width, height = survey->image->height;
    const float threshold = 6 * 6 * survey->sigma; /* six times the noise of the differences */
    const float *const rows[3] = {plane + at(0, reflect(y - 1, height), width), plane + at(0, y, width),
                                  plane + at(0, reflect(y + 1, height), width)};
    if (!has_candidate(rows, width, threshold))
        return false;
    bool found = false;
    for (int x = 0; x < width; x++) {
        if (!(fabsf(difference_at(rows, reflect(x - 1, width), x, reflect(x + 1, width))) > threshold))
            continue;
        float patch[SIDE * SIDE];
        for (int k = 0; k < SIDE * SIDE; k++)
            patch[k] =
                plane[at(reflect(x + k % SIDE - REACH, width), reflect(y + k / SIDE - REACH, height), width)];
        if (impulse_share(patch) > 0.7F) {
            survey->flags[at(x, y, width)] |= PIXEL_MISSING;
            found = true;
        }
    }
    return found;
}

bool flag_impulses(const Survey *survey, const DeblurKernel *kernel)
{
    const DeblurImage *image = survey->image;
    if (min_int(image->width, image->height) < SIDE || (kernel && has_impulse(kernel)))
        return false;
    bool found = false;
#pragma omp parallel for num_threads(team_size()) schedule(dynamic, 16) reduction(|| : found)
    for (int y = survey->blurred.y; y < survey->blurred.y + survey->blurred.height; y++)
        for (int c = 0; c < image->channels; c++)
            found = flag_in_row(survey, image_plane(image, c), y) || found;
    return found;
}
