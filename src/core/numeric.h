/* Small arithmetic that every layer needs. */
#ifndef DEBLUR_CORE_NUMERIC_H
#define DEBLUR_CORE_NUMERIC_H

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#define LENGTH(array) ((int)(sizeof(array) / sizeof((array)[0])))

static inline int min_int(int a, int b)
{
    return a < b ? a : b;
}

static inline int max_int(int a, int b)
{
    return a > b ? a : b;
}

static inline int clamp_int(int value, int low, int high)
{
    return min_int(max_int(value, low), high);
}

static inline double clamp(double value, double low, double high)
{
    return value < low ? low : value > high ? high : value;
}

static inline float logistic(float x)
{
    return 1 / (1 + expf(-x));
}

/* Into [0, 1]; NaN becomes 0. */
static inline float clamp_unit(float value)
{
    const float positive = value > 0 ? value : 0;
    return positive < 1 ? positive : 1;
}

static inline bool all_finite(const float *values, size_t count)
{
    int faults = 0;
#pragma omp simd reduction(| : faults)
    for (size_t k = 0; k < count; k++)
        faults |= values[k] * 0 != 0;
    return !faults;
}

static inline double square(double value)
{
    return value * value;
}

/* As a kernel's label shows its size, so that the label gives the same kernel. */
static inline double hundredths(double value)
{
    return round(value * 100) / 100;
}

static inline int divide_up(int value, int divisor)
{
    return (value + divisor - 1) / divisor;
}

static inline int round_up(int value, int multiple)
{
    return divide_up(value, multiple) * multiple;
}

/* An index into a periodic sequence. */
static inline int wrap(int index, int period)
{
    const int remainder = index % period;
    return remainder < 0 ? remainder + period : remainder;
}

/* An index into a sequence that is mirrored at both ends: 1 0 | 0 1 2 | 2 1. */
static inline int mirror(int index, int length)
{
    const int folded = wrap(index, 2 * length);
    return folded < length ? folded : 2 * length - 1 - folded;
}

/* The offset of column x in row y. */
static inline ptrdiff_t at(int x, int y, int stride)
{
    return (ptrdiff_t)y * stride + x;
}

#endif
