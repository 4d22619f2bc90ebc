/* The network alone as a prior: lays periodic planes into the network's cells, and takes away the noise
 * that it finds. */
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "prior/denoiser.h"
#include "prior/prior.h"

/* In pixels, after which the network repeats. It sees at least half of that beyond each edge of the planes.
 */
static int period_of(const Model *model)
{
    return 2 * model->period;
}

typedef struct Neural {
    Network *network;
    float *iterate; /* from which the solver's step began; NULL unless this is the first workspace */
    bool studied;
    const struct Neural *first;
} Neural;

static void destroy(void *workspace)
{
    Neural *neural = workspace;
    network_free(neural->network);
    free(neural->iterate);
    free(neural);
}

static void *create(const PlaneShape *shape, const void *first)
{
    const Model *model = denoiser_model();
    Neural *neural = model ? allocate(1, sizeof *neural) : NULL;
    if (!neural)
        return NULL;
    const int margins = 2 * period_of(model);
    *neural = (Neural){
        network_new(model, divide_up(shape->width + margins, 2), divide_up(shape->height + margins, 2)),
        first ? NULL : allocate(shape->spacing, (size_t)shape->channels * sizeof(float)),
        .first = first ? first : neural};
    if (neural->network && neural->first->iterate)
        return neural;
    destroy(neural);
    return NULL;
}

static void study(void *workspace, const PlaneShape *shape, const float *estimate, bool quick)
{
    (void)quick;
    Neural *neural = workspace;
    memcpy(neural->iterate, estimate, shape->spacing * (size_t)shape->channels * sizeof(float));
    neural->studied = true;
}

/* The pixels of the cells along one axis: the kth is at origin + direction k. */
typedef struct Axis {
    int origin, direction;
} Axis;

/* The period has a corner at `grid`. */
static Axis axis_for(int grid, bool is_mirrored, int cells, int period)
{
    const int first = wrap(grid + period / 2, period) - 3 * period / 2;
    return is_mirrored ? (Axis){first + 2 * cells - 1, -1} : (Axis){first, 1};
}

static void fill_cells(const Neural *neural, const PlaneShape *shape, const float *planes, Axis across,
                       Axis down, float level)
{
    const FeatureMap *input = &neural->network->input;
    const float *before = neural->first->studied ? neural->first->iterate : planes;
    const bool grey = shape->channels == 1;
#pragma omp parallel for num_threads(team_size())
    for (int y = -1; y <= input->height; y++)
        for (int x = -1; x <= input->width; x++) {
            float *cell = feature_at(input, x, y);
            for (int k = 0; k < 4; k++) {
                size_t place = (size_t)at(
                    wrap(across.origin + across.direction * (2 * x + k % 2), shape->width),
                    wrap(down.origin + down.direction * (2 * y + k / 2), shape->height), shape->width);
                for (int c = 0; c < 3; c++, place += grey ? 0 : shape->spacing) {
                    cell[4 * c + k] = planes[place];
                    cell[CELL_STEPS + 4 * c + k] = planes[place] - before[place];
                }
            }
            cell[CELL_LEVELS + grey] = level;
        }
}

/* The network finds a trace of noise even where nothing varies. Real noise is never far above the differences
 * nearby. */
static void limit_to_contrast(const Network *network)
{
    const float most_over_contrast = 8;
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < network->output.height; y++)
        for (int x = 0; x < network->output.width; x++) {
            const float *here = feature_at(&network->input, x, y);
            float *noise = feature_at(&network->output, x, y), contrast = 0;
            for (int corner = 0; corner < 4; corner++) {
                const float *there =
                    feature_at(&network->input, x + corner % 2 * 2 - 1, y + corner / 2 * 2 - 1);
                for (int k = 0; k < CELL_SAMPLES; k++)
                    contrast += fabsf(there[k] - here[k ^ corner]);
            }
            const float most = most_over_contrast * contrast / CELL_SAMPLES;
            for (int k = 0; k < CELL_SAMPLES; k++)
                noise[k] = (float)clamp(noise[k], -most, most);
        }
}

static void apply(void *workspace, const PlaneShape *shape, float *planes, const PriorStep *step)
{
    const Neural *neural = workspace;
    const Network *network = neural->network;
    const int period = period_of(network->model);
    const Axis across = axis_for(step->grid_x, step->mirror_x, network->input.width, period),
               down = axis_for(step->grid_y, step->mirror_y, network->input.height, period);
    fill_cells(neural, shape, planes, across, down, step->level);
    network_run(network);
    limit_to_contrast(network);
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < shape->height; y++)
        for (int x = 0; x < shape->width; x++) {
            const int column = (x - across.origin) * across.direction,
                      row = (y - down.origin) * down.direction;
            const float *noise =
                feature_at(&network->output, column / 2, row / 2) + at(column % 2, row % 2, 2);
            for (int c = 0; c < shape->channels; c++)
                planes[c * shape->spacing + at(x, y, shape->width)] -=
                    shape->channels == 1 ? (noise[0] + noise[4] + noise[8]) / 3 : noise[at(0, c, 4)];
        }
}

const Prior neural_prior = {"neural", PRIOR_DENOISER, apply, create, destroy, .study = study};
