#include "image/flood.h"

#include "core/numeric.h"

int flood_above(float *plane, int width, int height, int seed, float level, int *island)
{
    int count = 1;
    island[0] = seed;
    plane[seed] = -fabsf(plane[seed]);
    for (int next = 0; next < count; next++) {
        const int x = island[next] % width, y = island[next] / width;
        for (int j = max_int(y - 1, 0); j <= min_int(y + 1, height - 1); j++)
            for (int i = max_int(x - 1, 0); i <= min_int(x + 1, width - 1); i++)
                if (plane[at(i, j, width)] > level) {
                    plane[at(i, j, width)] *= -1;
                    island[count++] = j * width + i;
                }
    }
    return count;
}
