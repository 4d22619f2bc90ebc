#include "measure/homography.h"

#include <stdlib.h>
#include <string.h>

#include "blur/convolve.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/statistics.h"
#include "image/resample.h"
#include "measure/grey.h"

enum { COARSEST_SIDE = 100, LARGEST_TURN = 12, MOST_SAMPLES = 60000, STEPS_PER_SCALE = 8, UNKNOWNS = 10 };

/* A scale's two pictures. The fit works in coordinates about the middle, with half the width as 1. */
typedef struct Scale {
    DeblurImage *a, *b;
    int margin;
    bool is_shift;
    double unit, middle_x, middle_y;
} Scale;

typedef struct Fit {
    Homography map;
    double gain, offset;
} Fit;

static Homography turned(double degrees, double right, double down)
{
    const double cosine = cos(degrees * M_PI / 180), sine = sin(degrees * M_PI / 180);
    return (Homography){
        {cosine, -sine, cosine * right - sine * down, sine, cosine, sine * right + cosine * down}};
}

static void tapered_spectrum(const Scale *scale, const DeblurImage *image, double degrees, Fft *fft,
                             float *plane, float *spectrum)
{
    const Homography turn = turned(degrees, 0, 0),
                     map = homography_rescale(&turn, 1, scale->middle_x, scale->middle_y);
    const double inset = 1.001; /* to interpolate, a place needs the next sample too */
    memset(plane, 0, fft->pixels * sizeof *plane);
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++) {
            double u, v;
            homography_apply(&map, x, y, &u, &v);
            plane[at(x, y, fft->width)] =
                image_bilinear(image, clamp(u, 0, image->width - inset), clamp(v, 0, image->height - inset));
        }
    taper(plane, image->width, image->height, fft->width);
    fft_forward(fft, plane, spectrum);
    for (size_t k = 0; k < fft->size;
         k += 2) { /* halfway to phase correlation, so that no one shape decides */
        const float weight =
            1 / powf(spectrum[k] * spectrum[k] + spectrum[k + 1] * spectrum[k + 1] + 1e-12F, 0.35F);
        spectrum[k] *= weight;
        spectrum[k + 1] *= weight;
    }
}

static bool search_turns(const Scale *scale, Homography *map)
{
    const int width = scale->a->width, height = scale->a->height;
    Fft *fft = fft_new(fft_good_size(width), fft_good_size(height), 1);
    float *plane = fft ? fft_new_planes(fft, 1) : NULL, *spectra = plane ? fft_new_spectra(fft, 2) : NULL,
          highest = 0;
    const bool sound = spectra != NULL;
    if (sound)
        tapered_spectrum(scale, scale->a, 0, fft, plane, spectra);
    const int largest = scale->is_shift ? 0 : LARGEST_TURN;
    for (int degrees = -largest; sound && degrees <= largest; degrees += 2) {
        tapered_spectrum(scale, scale->b, degrees, fft, plane, spectra + fft->size);
        transfer_apply(fft, spectra + fft->size, spectra, spectra + fft->size, true);
        fft_inverse(fft, spectra + fft->size, plane);
        for (int y = -height / 4; y <= height / 4; y++)
            for (int x = -width / 4; x <= width / 4; x++)
                if (plane[fft_at(fft, x, y)] > highest) {
                    highest = plane[fft_at(fft, x, y)];
                    *map = turned(degrees, x / scale->unit, y / scale->unit);
                }
    }
    free(plane);
    free(spectra);
    fft_free(fft);
    return sound;
}

/* The residual at a pixel of a, and its derivatives. NaN where b does not show the pixel. */
static double linearise(const Scale *scale, const Fit *fit, int x, int y, double slopes[UNKNOWNS])
{
    const double p = (x - scale->middle_x) / scale->unit, q = (y - scale->middle_y) / scale->unit;
    double u, v;
    homography_apply(&fit->map, p, q, &u, &v);
    const double column = scale->middle_x + u * scale->unit, row = scale->middle_y + v * scale->unit;
    if (fabs(column - scale->middle_x) > scale->middle_x - scale->margin ||
        fabs(row - scale->middle_y) > scale->middle_y - scale->margin)
        return NAN;
    const float value = image_bilinear(scale->b, column, row),
                *here = scale->a->samples + at(x, y, scale->a->width);
    /* The slope of a stands for that of b, whose noise would pull toward the places between pixels. */
    const double across = scale->unit * (here[1] - here[-1]) / 2,
                 down = scale->unit * (here[scale->a->width] - here[-scale->a->width]) / 2;
    const double outward = -(across * u + down * v), lever_x = scale->is_shift ? 0 : p,
                 lever_y = scale->is_shift ? 0 : q;
    memcpy(slopes,
           (double[]){across * lever_x, across * lever_y, across, down * lever_x, down * lever_y, down,
                      outward * lever_x, outward * lever_y, value, 1},
           UNKNOWNS * sizeof *slopes);
    return fit->gain * value + fit->offset - *here;
}

/* With Cauchy's weights. `sizes` is scratch. */
static void improve(const Scale *scale, Fit *fit, float *sizes)
{
    const int stride = 1 + (int)sqrt((double)image_pixels(scale->a) / MOST_SAMPLES);
    double matrix[UNKNOWNS][UNKNOWNS] = {{0}}, step[UNKNOWNS] = {0}, slopes[UNKNOWNS], spread = 0;
    for (int pass = 0; pass < 2; pass++) {
        size_t count = 0;
        for (int y = scale->margin; y < scale->a->height - scale->margin; y += pass ? stride : 3 * stride)
            for (int x = scale->margin; x < scale->a->width - scale->margin; x += stride) {
                const double residual = linearise(scale, fit, x, y, slopes),
                             weight = 1 / (1 + square(residual / spread));
                if (isnan(residual))
                    continue;
                sizes[count++] = (float)fabs(residual);
                for (int i = 0; pass && i < UNKNOWNS; i++) {
                    step[i] -= weight * slopes[i] * residual;
                    for (int j = 0; j <= i; j++)
                        matrix[i][j] += weight * slopes[i] * slopes[j];
                }
            }
        if (count < (size_t)4 * UNKNOWNS)
            return;
        spread = 2 * quantile(sizes, count, 0.75) + 1e-9;
    }
    for (int i = 0; i < UNKNOWNS; i++)
        matrix[i][i] = matrix[i][i] * (1 + 1e-4) + 1e-9;
    if (!solve_symmetric(&matrix[0][0], step, UNKNOWNS))
        return;
    for (int k = 0; k < LENGTH(fit->map.h); k++)
        fit->map.h[k] += step[k];
    fit->gain += step[8];
    fit->offset += step[9];
}

static DeblurStatus fit_at_scale(Scale *scale, const DeblurImage *a, const DeblurImage *b, double factor,
                                 bool searches, Fit *fit, DeblurError *error)
{
    TRY(image_shrink(a, factor, &scale->a, error));
    TRY(image_shrink(b, factor, &scale->b, error));
    scale->unit = a->width / factor / 2;
    scale->middle_x = scale->unit - 0.5;
    scale->middle_y = a->height / factor / 2 - 0.5;
    float *sizes = allocate(image_pixels(scale->a), sizeof *sizes);
    const bool sound = sizes && (!searches || search_turns(scale, &fit->map));
    for (int step = 0; sound && step < STEPS_PER_SCALE; step++)
        improve(scale, fit, sizes);
    free(sizes);
    return sound ? DEBLUR_OK : FAIL_MEMORY(error);
}

DeblurStatus find_homography(const DeblurImage *a, const DeblurImage *b, int margin, bool is_shift,
                             Homography *map, DeblurError *error)
{
    const double coarsest =
        fmax(fmax(sqrt((double)image_pixels(a)) / COARSEST_SIDE, (double)a->width / MAX_TAPER), 1);
    const int octaves = (int)ceil(log2(coarsest));
    Fit fit = {turned(0, 0, 0), 1, 0};
    DeblurStatus status = DEBLUR_OK;
    for (int octave = octaves; !status && octave >= 0; octave--) {
        const double factor = pow(coarsest, (double)octave / max_int(octaves, 1));
        Scale scale = {.margin = 2 + (int)(margin / factor), .is_shift = is_shift};
        status = fit_at_scale(&scale, a, b, factor, octave == octaves, &fit, error);
        deblur_image_free(scale.a);
        deblur_image_free(scale.b);
    }
    const Point middle = image_middle(a);
    *map = homography_rescale(&fit.map, a->width / 2.0, middle.x, middle.y);
    return status;
}
