/* Pull-push interpolation (Gortler, Grzeszczuk, Szeliski and Cohen, 1996): gaps are filled from a copy of
 * half the size, whose own gaps are filled in the same way. */
#include "image/inpaint.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"

enum { MAX_LEVELS = 32 };

typedef struct Level {
    float *values;
    const float *trust;
    int width, height;
} Level;

/* The coarse level's trust follows its values in one allocation, and both start at zero. */
static void pull(const Level *coarse, const Level *fine)
{
    const ptrdiff_t pixels = at(0, coarse->height, coarse->width);
    float *trust = coarse->values + pixels;
    for (int y = 0; y < fine->height; y++)
        for (int x = 0; x < fine->width; x++) {
            const ptrdiff_t from = at(x, y, fine->width), to = at(x / 2, y / 2, coarse->width);
            coarse->values[to] += fine->trust[from] > 0 ? fine->trust[from] * fine->values[from] : 0;
            trust[to] += fine->trust[from];
        }
    for (ptrdiff_t k = 0; k < pixels; k++) {
        coarse->values[k] = trust[k] > 0 ? coarse->values[k] / trust[k] : 0;
        trust[k] = clamp_unit(trust[k]);
    }
}

static int second_nearest(int fine_index, int coarse_length)
{
    return clamp_int(fine_index / 2 + (fine_index % 2 ? 1 : -1), 0, coarse_length - 1);
}

static void push(const Level *fine, const Level *coarse)
{
    for (int y = 0; y < fine->height; y++) {
        const float *near = coarse->values + at(0, y / 2, coarse->width);
        const float *far = coarse->values + at(0, second_nearest(y, coarse->height), coarse->width);
        for (int x = 0; x < fine->width; x++) {
            const float trust = fine->trust[at(x, y, fine->width)];
            if (trust >= 1)
                continue;
            const int beside = second_nearest(x, coarse->width);
            const float around = (9 * near[x / 2] + 3 * (near[beside] + far[x / 2]) + far[beside]) / 16;
            float *value = &fine->values[at(x, y, fine->width)];
            *value = trust > 0 ? around + trust * (*value - around) : around;
        }
    }
}

bool inpaint(float *plane, const float *trust, int width, int height)
{
    Level levels[MAX_LEVELS] = {{plane, trust, width, height}};
    int top = 0;
    do {
        Level *coarse = &levels[++top];
        coarse->width = width = divide_up(width, 2);
        coarse->height = height = divide_up(height, 2);
        coarse->values = allocate((size_t)at(0, height, width), 2 * sizeof(float));
        if (!coarse->values)
            break;
        coarse->trust = coarse->values + at(0, height, width);
        pull(coarse, coarse - 1);
    } while (width > 1 || height > 1);
    const bool sound = levels[top].values != NULL;
    for (; top > 0; top--) {
        if (sound)
            push(&levels[top - 1], &levels[top]);
        free(levels[top].values);
    }
    return sound;
}
