#include "measure/blur_map.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "network/network.h"
#include "network/weights_file.h"

enum { OUT_SIZE = CLASSES, OUT_DOUBT };
/* In cells. */
enum { CORE = 32, MARGIN = 8, WINDOW = CORE + 2 * MARGIN };

/* From blur_map.weights, as tools/train writes it. */
extern const unsigned char measure_blur_map_weights[];
extern const size_t measure_blur_map_weights_size;

static const Model *map_model(void)
{
    static BuiltInModel built_in = {measure_blur_map_weights, &measure_blur_map_weights_size, "map"};
    return built_in_model(&built_in);
}

static LocalBlur read_cell(const float *in, const float *out)
{
    LocalBlur blur = {.sigma = expf(out[OUT_SIZE]), .weight = expf(in[STRUCTURE_CONTRAST] - out[OUT_DOUBT])};
    for (BlurClass kind = 0; kind < CLASSES; kind++)
        blur.probability[kind] =
            1 / (expf(out[CLASS_SHARP] - out[kind]) + expf(out[CLASS_ROUND] - out[kind]) +
                 expf(out[CLASS_STREAKED] - out[kind]));
    return blur;
}

/* Along one side of a tile, in cells: where its core lies in the map and in the frame, and its window. */
typedef struct Strip {
    int in_map, in_frame, length, window_start, window_length;
} Strip;

static Strip strip_at(int index, int mapped, int whole)
{
    const int in_map = index * CORE, skipped = (whole - mapped) * (2 * in_map + CORE) / (2 * mapped),
              window = min_int(WINDOW, whole);
    return (Strip){in_map, in_map + skipped, min_int(CORE, mapped - in_map),
                   clamp_int(in_map + skipped - MARGIN, 0, whole - window), window};
}

static bool map_tile(const BlurMap *map, const DeblurImage *image, DeblurRegion region, int column, int row)
{
    const Strip across = strip_at(column, map->columns, region.width / MAP_CELL),
                down = strip_at(row, map->rows, region.height / MAP_CELL);
    const DeblurRegion window = {region.x + MAP_CELL * across.window_start,
                                 region.y + MAP_CELL * down.window_start, MAP_CELL * across.window_length,
                                 MAP_CELL * down.window_length};
    Network *network = network_new(map_model(), across.window_length, down.window_length);
    const bool sound = network && measure_structure(&network->input, image, window);
    if (sound)
        network_run(network);
    for (int k = 0; sound && k < across.length * down.length; k++) {
        const int x = across.in_frame - across.window_start + k % across.length,
                  y = down.in_frame - down.window_start + k / across.length;
        map->cells[at(across.in_map + k % across.length, down.in_map + k / across.length, map->columns)] =
            read_cell(feature_at(&network->input, x, y), feature_at(&network->output, x, y));
    }
    network_free(network);
    return sound;
}

DeblurStatus blur_map_measure(BlurMap *map, const DeblurImage *image, DeblurRegion region, DeblurError *error)
{
    *map = (BlurMap){min_int(region.width, LONGEST_MAPPED) / MAP_CELL,
                     min_int(region.height, LONGEST_MAPPED) / MAP_CELL};
    map->cells = allocate((size_t)at(1, map->rows, map->columns), sizeof *map->cells);
    const int columns = divide_up(map->columns, CORE),
              tiles = map->cells ? columns * divide_up(map->rows, CORE) : 0;
    bool sound = map->cells != NULL;
#pragma omp parallel for num_threads(team_size()) schedule(dynamic) reduction(&& : sound)
    for (int k = 0; k < tiles; k++)
        sound = sound && map_tile(map, image, region, k % columns, k / columns);
    return sound ? DEBLUR_OK : FAIL_MEMORY(error);
}

LocalBlur blur_map_mean(const BlurMap *map, DeblurRegion cells)
{
    LocalBlur sum = {.weight = FLT_MIN};
    cells = region_intersect(cells, all_cells(map));
    for (int y = cells.y; y < cells.y + cells.height; y++)
        for (int x = cells.x; x < cells.x + cells.width; x++) {
            const LocalBlur *own = &map->cells[at(x, y, map->columns)];
            for (BlurClass kind = 0; kind < CLASSES; kind++)
                sum.probability[kind] += own->weight * own->probability[kind];
            sum.sigma += own->weight * logf(own->sigma);
            sum.weight += own->weight;
        }
    for (BlurClass kind = 0; kind < CLASSES; kind++)
        sum.probability[kind] /= sum.weight;
    sum.sigma = expf(sum.sigma / sum.weight);
    sum.weight /= (float)max_int(cells.width * cells.height, 1);
    return sum;
}
