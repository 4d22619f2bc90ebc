#include "blur/overlap.h"

WindowMiddle overlap_middle(const Overlap *overlap, int index)
{
    const int column = index % overlap->columns, row = index / overlap->columns;
    return (WindowMiddle){(double)column * overlap->width / overlap->columns,
                          (double)row * overlap->height / overlap->rows};
}

Fft *overlap_fft_new(const Overlap *overlap, int filter_width, int filter_height)
{
    return fft_new(fft_good_size(2 * overlap->width / overlap->columns + filter_width + 2),
                   fft_good_size(2 * overlap->height / overlap->rows + filter_height + 2), 1);
}

/* The offset is in units of the distance between two windows. */
static float window_at(float offset)
{
    const float near = 1 - fabsf(offset);
    return near > 0 ? near * near * (3 - 2 * near) : 0;
}

void overlap_cut(const Overlap *overlap, int index, bool root, const float *plane, const Fft *fft,
                 float *patch)
{
    const WindowMiddle middle = overlap_middle(overlap, index);
    const int left = (int)middle.x - fft->width / 2, top = (int)middle.y - fft->height / 2;
    /* The top row keeps the window's profile, until it is the last to be cut. */
    for (int x = 0; x < fft->width; x++) {
        const float across = window_at((float)((left + x - middle.x) * overlap->columns / overlap->width));
        patch[x] = root ? sqrtf(across) : across;
    }
    for (int y = fft->height - 1; y >= 0; y--) {
        const float whole = window_at((float)((top + y - middle.y) * overlap->rows / overlap->height)),
                    down = root ? sqrtf(whole) : whole;
        const float *from = plane + at(0, wrap(top + y, overlap->height), overlap->width);
        float *to = patch + at(0, y, fft->width);
        for (int x = 0, column = wrap(left, overlap->width); x < fft->width; column = 0)
            for (const int end = min_int(x + overlap->width - column, fft->width); x < end; x++)
                to[x] = down * patch[x] * from[column++];
    }
}

void overlap_add(const Overlap *overlap, int index, const Fft *fft, const float *patch, float *plane)
{
    const WindowMiddle middle = overlap_middle(overlap, index);
    const int left = (int)middle.x - fft->width / 2, top = (int)middle.y - fft->height / 2;
    for (int y = 0; y < fft->height; y++, patch += fft->width) {
        float *to = plane + at(0, wrap(top + y, overlap->height), overlap->width);
        for (int x = 0, column = wrap(left, overlap->width); x < fft->width; column = 0)
            for (const int end = min_int(x + overlap->width - column, fft->width); x < end; x++)
                to[column++] += patch[x];
    }
}
