#include "measure/grey.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/random.h"

enum { MAX_CANDIDATES_A_SIDE = 24, PROBES_A_SIDE = 24, ENOUGH_WINDOWS = 4 };

void grey_read(const DeblurImage *image, DeblurRegion region, float *plane, int pitch)
{
    const float gain = 1 / sqrtf((float)image->channels);
    for (int y = 0; y < region.height; y++) {
        float *row = plane + at(0, y, pitch);
        for (int c = 0; c < image->channels; c++) {
            const float *from = image_plane(image, c) + at(region.x, region.y + y, image->width);
            for (int x = 0; x < region.width; x++)
                row[x] = (c ? row[x] : 0) + gain * from[x];
        }
    }
}

DeblurStatus grey_crop(const DeblurImage *image, DeblurRegion region, DeblurImage **grey, DeblurError *error)
{
    TRY(deblur_image_new(region.width, region.height, 1, grey, error));
    grey_read(image, region, (*grey)->samples, region.width);
    return DEBLUR_OK;
}

typedef struct Candidate {
    DeblurRegion window;
    bool spoilt;
    double merit;
} Candidate;

static int by_merit(const void *left, const void *right)
{
    const Candidate *a = left, *b = right;
    if (a->spoilt != b->spoilt)
        return a->spoilt - b->spoilt;
    return (a->merit < b->merit) - (a->merit > b->merit);
}

/* Scores a window by the differences across a coarse grid of probes in its middle channel. */
static Candidate probe(const DeblurImage *image, DeblurRegion window)
{
    const float *plane = image_plane(image, image->channels / 2);
    const int reach_x = min_int(4, window.width - 1), reach_y = min_int(4, window.height - 1);
    double across = 0, down = 0;
    int black = 0, white = 0;
    for (int j = 0; j < PROBES_A_SIDE; j++)
        for (int i = 0; i < PROBES_A_SIDE; i++) {
            const float *here =
                plane + at(window.x + (window.width - reach_x) * i / PROBES_A_SIDE,
                           window.y + (window.height - reach_y) * j / PROBES_A_SIDE, image->width);
            across += fabsf(here[reach_x] - *here);
            down += fabsf(here[at(0, reach_y, image->width)] - *here);
            black += *here == 0;
            white += *here == 1;
        }
    return (Candidate){window, across + down == 0 || white > 1 || black > PROBES_A_SIDE * PROBES_A_SIDE / 8,
                       sqrt(across * down)};
}

bool window_is_spoilt(const DeblurImage *image, DeblurRegion window)
{
    return probe(image, window).spoilt;
}

int most_detailed_channel(const DeblurImage *image, DeblurRegion region)
{
    const double lead_of_green = 2;
    int best = 0;
    double most = 0;
    for (int c = 0; c < image->channels; c++) {
        const DeblurImage channel = image_channel(image, c);
        const double merit = probe(&channel, region).merit * (c == 1 ? lead_of_green : 1);
        best = merit > most ? c : best;
        most = fmax(most, merit);
    }
    return best;
}

static int count_places(int room, int side)
{
    return min_int(1 + 2 * (room - side + side / 4) / side, MAX_CANDIDATES_A_SIDE);
}

static int place(int room, int side, int index, int count)
{
    return count > 1 ? (room - side) * index / (count - 1) : (room - side) / 2;
}

int choose_windows(const DeblurImage *image, DeblurRegion region, int width, int height, bool textured,
                   DeblurRegion *windows, int count)
{
    width = min_int(width, region.width);
    height = min_int(height, region.height);
    const int columns = count_places(region.width, width), rows = count_places(region.height, height);
    const int total = columns * rows;
    Candidate *candidates = allocate((size_t)total, sizeof *candidates);
    if (!candidates)
        return 0;
    Random random = {0};
    for (int k = 0; k < total; k++) {
        candidates[k] = probe(
            image, (DeblurRegion){region.x + place(region.width, width, k % columns, columns),
                                  region.y + place(region.height, height, k / columns, rows), width, height});
        if (!textured)
            candidates[k].merit = random_uniform(&random);
    }
    qsort(candidates, (size_t)total, sizeof *candidates, by_merit);
    int chosen = 0;
    for (; chosen < min_int(count, total) && (!candidates[chosen].spoilt || chosen < ENOUGH_WINDOWS);
         chosen++)
        windows[chosen] = candidates[chosen].window;
    free(candidates);
    return chosen;
}

/* The Hann window at sample k of n. */
static double hann(int k, int n)
{
    return square(sin(M_PI * (k + 0.5) / n));
}

void taper(float *plane, int width, int height, int pitch)
{
    float across[MAX_TAPER];
    double sum = 0, weight = 0;
    for (int x = 0; x < width; x++)
        across[x] = (float)hann(x, width);
    for (int y = 0; y < height; y++) {
        const double down = hann(y, height);
        for (int x = 0; x < width; x++) {
            sum += down * across[x] * plane[at(x, y, pitch)];
            weight += down * across[x];
        }
    }
    const float mean = (float)(sum / weight);
    for (int y = 0; y < height; y++) {
        const float down = (float)hann(y, height);
        for (int x = 0; x < width; x++)
            plane[at(x, y, pitch)] = (plane[at(x, y, pitch)] - mean) * down * across[x];
    }
}
