/* A blur that varies over the frame, after Hirsch, Sra, Schoelkopf and Harmeling (2010):
 *
 *     A x = sum_r w_r (k_r * x),    A^T y = sum_r k_r^T * (w_r y)
 *
 * Each w_r is a tent that reaches the neighbouring kernels of the grid, so the tents sum to 1.
 *
 * The window is cut into blocks, none of which crosses a line of the grid. A block is transformed once, with
 * its margins, and transformed back once for each of the kernels at its cell's corners. */
#include "blur/varying.h"

#include <stdlib.h>
#include <string.h>

#include "blur/convolve.h"
#include "blur/grid.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"

/* A run of pixels of the plane, between the kernels `node` and `node + 1`. */
typedef struct Run {
    int start, length, node;
    float share, share_step; /* of the second kernel, at the first pixel and from one to the next */
} Run;

typedef struct Cuts {
    Run *runs;
    int count, margin, size; /* the last is that of the transform */
    int corners;             /* 2, or 1 where the grid has one line */
} Cuts;

typedef struct BlockWorkspace {
    Fft *fft;
    float *plane, *spectrum, *product;
} BlockWorkspace;

typedef struct VaryingBlur {
    Blur base;
    Cuts across, down;
    float *transfers; /* of the kernels that the window needs, row by row */
    int columns, rows;
    BlockWorkspace *workspaces;
    int threads;
} VaryingBlur;

/* The size of transform that does the least work for a cell, allowing for the cache. */
static int cheapest_size(double cell, int kernel)
{
    const double cached = 160;
    int best = 0;
    double least = INFINITY;
    for (int size = fft_good_size(2 * kernel); !best || size < 4 * kernel + 256;
         size = fft_good_size(size + 1)) {
        const double cost =
            ceil(cell / (size - kernel + 1)) * (size + 8) * (1 + 0.15 * fmax(size / cached - 1, 0));
        best = cost < least ? size : best;
        least = fmin(least, cost);
    }
    return best;
}

static bool cut_axis(Cuts *cuts, int origin, int length, int frame, int nodes, int kernel)
{
    const double cell = nodes > 1 ? fmax(frame - 1, 1) / (nodes - 1) : frame;
    const int end = min_int(origin + length, frame);
    *cuts = (Cuts){allocate((size_t)length + 1, sizeof(Run)), 0, kernel / 2,
                   cheapest_size(fmin(cell + 1, length), kernel | 1), min_int(nodes, 2)};
    for (int place = max_int(origin, 0); cuts->runs && place < end;) {
        const int node = min_int((int)(place / cell), nodes - cuts->corners);
        const int stop = node == nodes - cuts->corners
                             ? end
                             : min_int(max_int((int)ceil((node + 1) * cell), place + 1), end);
        const Run run = {place - origin, min_int(stop - place, cuts->size - 2 * cuts->margin), node,
                         nodes > 1 ? (float)(place / cell - node) : 0, nodes > 1 ? (float)(1 / cell) : 0};
        cuts->runs[cuts->count++] = run;
        place += run.length;
    }
    return cuts->runs != NULL;
}

static int nodes_needed(const Cuts *cuts)
{
    return cuts->count ? cuts->runs[cuts->count - 1].node - cuts->runs->node + cuts->corners : 0;
}

/* A tent cuts the filter down to the margins, and keeps its spectrum positive. */
static void invert_power(const VaryingBlur *blur, float *transfer, float floor)
{
    const BlockWorkspace *work = blur->workspaces;
    Fft *fft = work->fft;
    for (size_t k = 0; k < fft->size; k += 2) {
        transfer[k] = 1 / (transfer[k] * transfer[k] + transfer[k + 1] * transfer[k + 1] + floor);
        transfer[k + 1] = 0;
    }
    fft_inverse(fft, transfer, work->plane);
    for (int y = 0; y < fft->height; y++)
        for (int x = 0; x < fft->width; x++)
            work->plane[at(x, y, fft->width)] *=
                clamp_unit(1 - (float)min_int(x, fft->width - x) / (float)(blur->across.margin + 1)) *
                clamp_unit(1 - (float)min_int(y, fft->height - y) / (float)(blur->down.margin + 1));
    fft_forward(fft, work->plane, transfer);
}

static bool set_up(VaryingBlur *blur, const DeblurKernel *kernel, FrameWindow place)
{
    blur->workspaces = allocate((size_t)blur->threads, sizeof *blur->workspaces);
    if (!blur->workspaces ||
        !cut_axis(&blur->across, place.window.x, place.window.width, place.frame_width, grid_columns(kernel),
                  kernel->width) ||
        !cut_axis(&blur->down, place.window.y, place.window.height, place.frame_height, grid_rows(kernel),
                  kernel->height))
        return false;
    for (BlockWorkspace *work = blur->workspaces; work < blur->workspaces + blur->threads; work++) {
        work->fft = fft_new(blur->across.size, blur->down.size, 1);
        work->plane = work->fft ? fft_new_planes(work->fft, 1) : NULL;
        work->spectrum = work->plane ? fft_new_spectra(work->fft, 2) : NULL;
        if (!work->spectrum)
            return false;
        work->product = work->spectrum + work->fft->size;
    }
    const BlockWorkspace *work = blur->workspaces;
    blur->columns = nodes_needed(&blur->across);
    blur->rows = nodes_needed(&blur->down);
    blur->transfers = fft_new_spectra(work->fft, max_int(blur->columns * blur->rows, 1));
    for (int k = 0; blur->transfers && k < blur->columns * blur->rows; k++) {
        const int column = blur->across.runs->node + k % blur->columns,
                  row = blur->down.runs->node + k / blur->columns;
        transfer_function(work->fft, grid_kernel(kernel, row * grid_columns(kernel) + column), work->plane,
                          blur->transfers + k * work->fft->size);
    }
    return blur->transfers != NULL;
}

static void release(Blur *base)
{
    VaryingBlur *blur = (VaryingBlur *)base;
    for (int k = 0; blur->workspaces && k < blur->threads; k++) {
        fft_free(blur->workspaces[k].fft);
        free(blur->workspaces[k].plane);
        free(blur->workspaces[k].spectrum);
    }
    free(blur->workspaces);
    free(blur->transfers);
    free(blur->across.runs);
    free(blur->down.runs);
    free(blur);
}

typedef struct Block {
    const VaryingBlur *blur;
    const BlockWorkspace *work;
    Run across, down;
} Block;

static Block block_at(const VaryingBlur *blur, int index)
{
    return (Block){blur, &blur->workspaces[omp_get_thread_num()],
                   blur->across.runs[index % blur->across.count],
                   blur->down.runs[index / blur->across.count]};
}

static const float *corner_transfer(const Block *block, int right, int lower)
{
    const VaryingBlur *blur = block->blur;
    return blur->transfers + block->work->fft->size *
                                 (size_t)at(block->across.node - blur->across.runs->node + right,
                                            block->down.node - blur->down.runs->node + lower, blur->columns);
}

/* Between the block in the plane and that in the workspace: to += w from, for one corner's window w. */
VECTORISED static void add_windowed(const Block *block, int right, int lower, float *to, int to_pitch,
                                    const float *from, int from_pitch)
{
    const Run across = block->across, down = block->down;
    const float first = right ? across.share : 1 - across.share,
                step = right ? across.share_step : -across.share_step;
    for (int y = 0; y < down.length; y++, to += to_pitch, from += from_pitch) {
        const float share = down.share + (float)y * down.share_step, weight = lower ? share : 1 - share;
#pragma omp simd
        for (int x = 0; x < across.length; x++)
            to[x] += weight * (first + (float)x * step) * from[x];
    }
}

/* The block and its margins, of which the plane's edge may wrap some: to += from, one way or the other. */
VECTORISED static void add_with_margins(const Block *block, float *sum, const float *source)
{
    const VaryingBlur *blur = block->blur;
    const int width = block->across.length + 2 * blur->across.margin;
    for (int y = 0; y < block->down.length + 2 * blur->down.margin; y++)
        for (int x = 0, count; x < width; x += count) {
            const int column = wrap(block->across.start - blur->across.margin + x, blur->base.fft->width);
            const ptrdiff_t place =
                at(column, wrap(block->down.start - blur->down.margin + y, blur->base.fft->height),
                   blur->base.fft->width);
            float *own = block->work->plane + at(x, y, blur->across.size), *to = sum ? sum + place : own;
            const float *from = sum ? own : source + place;
            count = min_int(width - x, blur->base.fft->width - column);
#pragma omp simd
            for (int k = 0; k < count; k++)
                to[k] += from[k];
        }
}

static float *block_core(const Block *block)
{
    return block->work->plane +
           at(block->blur->across.margin, block->blur->down.margin, block->blur->across.size);
}

static void forward(const Blur *base, int channel, float *out, const float *in)
{
    (void)channel;
    const VaryingBlur *blur = (const VaryingBlur *)base;
    const int pitch = blur->base.fft->width;
    memset(out, 0, (size_t)at(0, blur->base.fft->height, pitch) * sizeof *out);
#pragma omp parallel for num_threads(min_int(blur->threads, team_size())) schedule(dynamic)
    for (int index = 0; index < blur->across.count * blur->down.count; index++) {
        const Block block = block_at(blur, index);
        const BlockWorkspace *work = block.work;
        memset(work->plane, 0, work->fft->pixels * sizeof(float));
        add_with_margins(&block, NULL, in);
        fft_forward(work->fft, work->plane, work->spectrum);
        for (int lower = 0; lower < blur->down.corners; lower++)
            for (int right = 0; right < blur->across.corners; right++) {
                transfer_apply(work->fft, work->product, corner_transfer(&block, right, lower),
                               work->spectrum, false);
                fft_inverse(work->fft, work->product, work->plane);
                add_windowed(&block, right, lower, out + at(block.across.start, block.down.start, pitch),
                             pitch, block_core(&block), work->fft->width);
            }
    }
}

static void adjoint(const Blur *base, int channel, float *out, const float *in)
{
    (void)channel;
    const VaryingBlur *blur = (const VaryingBlur *)base;
    const int pitch = blur->base.fft->width;
    memset(out, 0, (size_t)at(0, blur->base.fft->height, pitch) * sizeof *out);
#pragma omp parallel for num_threads(min_int(blur->threads, team_size())) schedule(dynamic) ordered
    for (int index = 0; index < blur->across.count * blur->down.count; index++) {
        const Block block = block_at(blur, index);
        const BlockWorkspace *work = block.work;
        memset(work->spectrum, 0, work->fft->size * sizeof(float));
        for (int lower = 0; lower < blur->down.corners; lower++)
            for (int right = 0; right < blur->across.corners; right++) {
                memset(work->plane, 0, work->fft->pixels * sizeof(float));
                add_windowed(&block, right, lower, block_core(&block), work->fft->width,
                             in + at(block.across.start, block.down.start, pitch), pitch);
                fft_forward(work->fft, work->plane, work->product);
                transfer_add(work->fft, work->spectrum, corner_transfer(&block, right, lower), work->product,
                             true);
            }
        fft_inverse(work->fft, work->spectrum, work->plane);
#pragma omp ordered
        add_with_margins(&block, out, NULL);
    }
}

static const BlurKind varying = {forward, adjoint, release};

Blur *varying_blur_new(const DeblurKernel *kernel, Fft *fft, FrameWindow place)
{
    VaryingBlur *blur = allocate(1, sizeof *blur);
    if (!blur)
        return NULL;
    *blur = (VaryingBlur){{&varying, fft}, .threads = team_size()};
    if (set_up(blur, kernel, place))
        return &blur->base;
    release(&blur->base);
    return NULL;
}

Blur *varying_inverse_power_new(const DeblurKernel *kernel, Fft *fft, FrameWindow place, float floor)
{
    Blur *blur = varying_blur_new(kernel, fft, place);
    const VaryingBlur *own = (const VaryingBlur *)blur;
    for (int k = 0; own && k < own->columns * own->rows; k++)
        invert_power(own, own->transfers + k * own->workspaces->fft->size, floor);
    return blur;
}

void varying_blur_power(const Blur *blur, float *plane, float *power)
{
    const VaryingBlur *own = (const VaryingBlur *)blur;
    Fft *fft = blur->fft;
    const BlockWorkspace *work = own->workspaces;
    const int count = own->columns * own->rows, reach_x = 2 * own->across.margin,
              reach_y = 2 * own->down.margin;
    memset(work->spectrum, 0, work->fft->size * sizeof(float));
    for (int k = 0; k < count; k++)
        transfer_add(work->fft, work->spectrum, own->transfers + k * work->fft->size,
                     own->transfers + k * work->fft->size, true);
    fft_inverse(work->fft, work->spectrum, work->plane); /* the autocorrelations, which fit any plane */
    memset(plane, 0, fft->pixels * sizeof(float));
    for (int y = -reach_y; count && y <= reach_y; y++)
        for (int x = -reach_x; x <= reach_x; x++)
            plane[fft_at(fft, x, y)] += work->plane[fft_at(work->fft, x, y)] / (float)count;
    fft_forward(fft, plane, power);
    for (size_t k = 0; k < fft->size; k += 2)
        power[k] = power[k + 1] = fmaxf(power[k], 0);
}
