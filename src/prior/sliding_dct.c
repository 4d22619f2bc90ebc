/* The plane is cut into eight bands, one to a SIMD lane, so that a transform needs no shuffles. Neighbouring
 * blocks share the transforms of their columns. */
#include "prior/sliding_dct.h"

#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "prior/transforms.h"

struct SlidingDct {
    int width, height;
    int rows, pitch; /* of a band; BLOCK more rows and columns repeat what follows it */
    Lanes *noisy, *estimate, *sums, *weights;
    _Alignas(64) Lanes memory[];
};

typedef struct Pass {
    const SlidingDct *dct;
    int stride, first_x, first_y;
    bool wiener; /* with the estimate as the pilot */
    float variance;
} Pass;

/* The last BLOCK columns, transformed downward, each at its position modulo BLOCK. */
typedef struct Window {
    Lanes noisy[BLOCK][BLOCK], pilot[BLOCK][BLOCK], sums[BLOCK][BLOCK], weights[BLOCK];
} Window;

SlidingDct *sliding_dct_new(int width, int height)
{
    const int rows = round_up(divide_up(height, LANES), 4), pitch = (width + BLOCK) | 1;
    const size_t size = (size_t)(rows + BLOCK) * (size_t)pitch;
    SlidingDct *dct = allocate_aligned(4 * size + sizeof *dct, sizeof(Lanes));
    if (!dct)
        return NULL;
    Lanes *memory = memset(dct->memory, 0, 4 * size * sizeof(Lanes));
    *dct =
        (SlidingDct){width, height, rows, pitch, memory, memory + size, memory + 2 * size, memory + 3 * size};
    return dct;
}

/* Moves row y of every band between the plane and the lanes. */
VECTORISED static void exchange_row(const SlidingDct *dct, int y, float *plane, Lanes *lanes, bool to_plane)
{
    float *rows[LANES];
    for (int k = 0; k < LANES; k++)
        rows[k] = plane + at(0, (k * dct->rows + y) % dct->height, dct->width);
    const int bands = to_plane ? min_int(divide_up(dct->height - y, dct->rows), LANES) : LANES;
    int x = 0;
    for (; bands == LANES && x + LANES <= dct->width; x += LANES) {
        Lanes square[LANES];
        for (int k = 0; k < LANES; k++)
            square[k] = to_plane ? lanes[x + k] : LANES_AT(rows[k] + x);
        transpose(square);
        for (int k = 0; k < LANES; k++)
            *(to_plane ? &LANES_AT(rows[k] + x) : &lanes[x + k]) = square[k];
    }
    for (; x < dct->width; x++)
        for (int k = 0; k < bands; k++)
            if (to_plane)
                rows[k][x] = lanes[x][k];
            else
                lanes[x][k] = rows[k][x];
}

VECTORISED static void repeat_margins(const SlidingDct *dct, Lanes *bands)
{
    for (int y = 0; y < dct->rows + BLOCK; y++) {
        Lanes *row = bands + at(0, y, dct->pitch);
        for (int x = 0; y >= dct->rows && x < dct->width; x++) {
            const Lanes above = row[at(x, -dct->rows, dct->pitch)];
            row[x] = LANES_SHUFFLE(above, above, 1, 2, 3, 4, 5, 6, 7, 0);
        }
        for (int x = dct->width; x < dct->width + BLOCK; x++)
            row[x] = row[x - dct->width];
    }
}

/* The adjoint of repeat_margins. It leaves the margins zero. */
VECTORISED static void fold_margins(const SlidingDct *dct, Lanes *bands)
{
    for (int y = dct->rows + BLOCK - 1; y >= 0; y--) {
        Lanes *row = bands + at(0, y, dct->pitch);
        for (int x = dct->width + BLOCK - 1; x >= dct->width; x--) {
            row[x - dct->width] += row[x];
            row[x] = (Lanes){0};
        }
        for (int x = 0; y >= dct->rows && x < dct->width; x++) {
            row[at(x, -dct->rows, dct->pitch)] += LANES_SHUFFLE(row[x], row[x], 7, 0, 1, 2, 3, 4, 5, 6);
            row[x] = (Lanes){0};
        }
    }
}

INLINE void take_column(Lanes column[BLOCK], const Lanes *top, int pitch)
{
    Lanes v[BLOCK];
    for (int k = 0; k < BLOCK; k++)
        v[k] = top[at(0, k, pitch)];
    dct_forward(v);
    for (int k = 0; k < BLOCK; k++)
        column[k] = v[k];
}

INLINE void give_column(const SlidingDct *dct, Window *window, int x, int y)
{
    Lanes v[BLOCK];
    const Lanes weight = window->weights[x % BLOCK];
    for (int k = 0; k < BLOCK; k++) {
        v[k] = window->sums[x % BLOCK][k];
        window->sums[x % BLOCK][k] = (Lanes){0};
    }
    window->weights[x % BLOCK] = (Lanes){0};
    dct_inverse(v);
    for (int k = 0; k < BLOCK; k++) {
        dct->sums[at(x, y + k, dct->pitch)] += v[k];
        dct->weights[at(x, y + k, dct->pitch)] += weight;
    }
}

INLINE void shrink_block(Window *window, unsigned left, bool wiener, float variance)
{
    Lanes block[BLOCK][BLOCK], passed = (Lanes){0} + 1; /* the mean always passes */
    for (int v = 0; v < BLOCK; v++) {
        Lanes row[BLOCK], pilot[BLOCK];
        for (unsigned u = 0; wiener && u < BLOCK; u++)
            pilot[u] = window->pilot[(left + u) % BLOCK][v];
        if (wiener)
            dct_forward(pilot);
        for (unsigned u = 0; u < BLOCK; u++)
            row[u] = window->noisy[(left + u) % BLOCK][v];
        dct_forward(row);
        Lanes row_passed = {0};
        for (int u = 0; u < BLOCK; u++) {
            if (wiener && u + v > 0)
                wiener_shrink(&row[u], &pilot[u], variance, &row_passed);
            else if (u + v > 0)
                hard_threshold(&row[u], THRESHOLD * THRESHOLD * variance, &row_passed);
        }
        passed += row_passed;
        dct_inverse(row);
        for (int u = 0; u < BLOCK; u++)
            block[u][v] = row[u];
    }
    const Lanes weight = 1 / passed;
    for (unsigned u = 0; u < BLOCK; u++) {
        window->weights[(left + u) % BLOCK] += weight;
        for (int v = 0; v < BLOCK; v++)
            window->sums[(left + u) % BLOCK][v] += weight * block[u][v];
    }
}

INLINE void slide(const Pass *pass, int y, bool wiener)
{
    const SlidingDct *dct = pass->dct;
    _Alignas(64) Window window = {0};
    int taken = pass->first_x, given = pass->first_x;
    for (int left = pass->first_x; left < pass->first_x + dct->width && left <= dct->width;
         left += pass->stride) {
        for (; given < left; given++)
            give_column(dct, &window, given, y);
        for (; taken < left + BLOCK; taken++) {
            take_column(window.noisy[taken % BLOCK], dct->noisy + at(taken, y, dct->pitch), dct->pitch);
            if (wiener)
                take_column(window.pilot[taken % BLOCK], dct->estimate + at(taken, y, dct->pitch),
                            dct->pitch);
        }
        shrink_block(&window, (unsigned)left, wiener, pass->variance);
    }
    for (; given < taken; given++)
        give_column(dct, &window, given, y);
}

VECTORISED static void slide_along_row(const Pass *pass, int y)
{
    if (pass->wiener)
        slide(pass, y, true);
    else
        slide(pass, y, false);
}

VECTORISED static void average_row(const SlidingDct *dct, int y)
{
    for (ptrdiff_t k = at(0, y, dct->pitch); k < at(dct->width, y, dct->pitch); k++) {
        dct->estimate[k] = dct->sums[k] / dct->weights[k];
        dct->sums[k] = dct->weights[k] = (Lanes){0};
    }
}

static void run_pass(const Pass *pass)
{
    const SlidingDct *dct = pass->dct;
    /* Strips that are two apart share no pixel. Taking them in turn fixes the order of every sum. */
    for (int turn = 0; turn < 2; turn++) {
#pragma omp parallel for num_threads(team_size())
        for (int top = turn * BLOCK; top < dct->rows; top += 2 * BLOCK)
            for (int y = top + pass->first_y; y < min_int(top + BLOCK, dct->rows); y += pass->stride)
                slide_along_row(pass, y);
    }
    fold_margins(dct, dct->sums);
    fold_margins(dct, dct->weights);
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < dct->rows; y++)
        average_row(dct, y);
}

static void exchange(const SlidingDct *dct, float *plane, Lanes *bands, bool to_plane)
{
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < dct->rows; y++)
        exchange_row(dct, y, plane, bands + at(0, y, dct->pitch), to_plane);
}

void sliding_dct_denoise(SlidingDct *dct, float *plane, const PriorStep *step)
{
    const int stride = step->quick || step->is_chroma ? 4 : 2, phases = min_int(stride, dct->width);
    Pass pass = {dct,
                 stride,
                 wrap(step->grid_x, phases),
                 wrap(step->grid_y, stride),
                 false,
                 step->level * step->level + 1e-20F};
    exchange(dct, plane, dct->noisy, false);
    repeat_margins(dct, dct->noisy);
    run_pass(&pass);
    if (!step->quick) {
        repeat_margins(dct, dct->estimate);
        /* On the same grid the pilot would repeat the first pass's mistakes. */
        pass.first_x = wrap(step->grid_x + 1, phases);
        pass.first_y = wrap(step->grid_y + 1, stride);
        pass.wiener = true;
        run_pass(&pass);
    }
    exchange(dct, plane, dct->estimate, true);
}
