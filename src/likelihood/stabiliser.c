/* The generalised Anscombe transform (Foi, Trimeche, Katkovnik and Egiazarian, 2008), t = 2 sqrt(m (x -
 * dark)) with m = typical - dark, so that its slope is 1 at the typical light. Below the toe it goes on
 * straight. Colour differences are then divided by their own share of the noise. */
#include "likelihood/stabiliser.h"

#include "core/numeric.h"
#include "core/simd.h"
#include "core/threads.h"

VECTORISED static void compress_row(float *row, int width, NoiseCurve curve)
{
    const float m = curve.typical - curve.dark, toe = curve.toe - curve.dark, slope = sqrtf(m / toe);
#pragma omp simd
    for (int x = 0; x < width; x++) {
        const float light = row[x] - curve.dark, above = light > toe ? light : toe;
        row[x] = 2 * sqrtf(m * above) + slope * (light - above);
    }
}

VECTORISED static void expand_row(float *row, int width, NoiseCurve curve)
{
    const float m = curve.typical - curve.dark, toe = curve.toe - curve.dark;
    const float knee = 2 * sqrtf(m * toe), slope = sqrtf(toe / m), curvature = 1 / (4 * m);
#pragma omp simd
    for (int x = 0; x < width; x++) {
        const float above = row[x] > knee ? row[x] : knee;
        row[x] = curve.dark + curvature * above * above + slope * (row[x] - above);
    }
}

VECTORISED static void scale_chroma_row(float *red, size_t spacing, int width, float factor)
{
    float *green = red + spacing, *blue = green + spacing;
#pragma omp simd
    for (int x = 0; x < width; x++) {
        const float grey = (red[x] + green[x] + blue[x]) * (1 - factor) / 3;
        red[x] = grey + factor * red[x];
        green[x] = grey + factor * green[x];
        blue[x] = grey + factor * blue[x];
    }
}

/* NaN stays, so that a diverging run is noticed. */
VECTORISED static void raise_row(float *row, int width, float darkest)
{
#pragma omp simd
    for (int x = 0; x < width; x++)
        row[x] = row[x] < darkest ? darkest : row[x];
}

void stabilise(const NoiseCurve *curve, const PlaneShape *shape, float *planes)
{
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < shape->height; y++) {
        float *row = planes + at(0, y, shape->width);
        for (int c = 0; curve->grows && c < shape->channels; c++)
            compress_row(row + c * shape->spacing, shape->width, *curve);
        if (curve->chroma > 1 && shape->channels == 3)
            scale_chroma_row(row, shape->spacing, shape->width, 1 / curve->chroma);
    }
}

void destabilise(const NoiseCurve *curve, float darkest, const PlaneShape *shape, float *planes)
{
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < shape->height; y++) {
        float *row = planes + at(0, y, shape->width);

        if (curve->chroma > 1 && shape->channels == 3)
            scale_chroma_row(row, shape->spacing, shape->width, curve->chroma);
        for (int c = 0; c < shape->channels; c++) {
            if (curve->grows)
                expand_row(row + c * shape->spacing, shape->width, *curve);
            raise_row(row + c * shape->spacing, shape->width, darkest);
        }
    }
}
