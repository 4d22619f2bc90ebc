/* The orthonormal opponent colours of Dabov, Foi, Katkovnik and Egiazarian (2007). */
#include "core/numeric.h"
#include "core/simd.h"
#include "core/threads.h"
#include "image/colour.h"
#include "prior/prior.h"

VECTORISED static void mix_row(float *row, size_t spacing, int width, bool transposed)
{
    float matrix[3][3];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            matrix[i][j] = transposed ? opponent[j][i] : opponent[i][j];
    float *first = row, *second = row + spacing, *third = row + 2 * spacing;
#pragma omp simd
    for (int x = 0; x < width; x++) {
        const float a = first[x], b = second[x], c = third[x];
        first[x] = matrix[0][0] * a + matrix[0][1] * b + matrix[0][2] * c;
        second[x] = matrix[1][0] * a + matrix[1][1] * b + matrix[1][2] * c;
        third[x] = matrix[2][0] * a + matrix[2][1] * b + matrix[2][2] * c;
    }
}

static void mix(const PlaneShape *shape, float *planes, bool transposed)
{
    if (shape->channels != 3)
        return;
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < shape->height; y++)
        mix_row(planes + at(0, y, shape->width), shape->spacing, shape->width, transposed);
}

void planes_to_opponent(const PlaneShape *shape, float *planes)
{
    mix(shape, planes, false);
}

void planes_from_opponent(const PlaneShape *shape, float *planes)
{
    mix(shape, planes, true);
}
