#include "measure/spectrum_fit.h"

#include "core/numeric.h"
#include "core/statistics.h"

/* What one bin depends on: its sector's level, and the values from FIT_SLOPE on. */
enum { LOCAL = 1 + FIT_VALUES - FIT_SLOPE };

typedef struct Equations {
    double matrix[FIT_VALUES][FIT_VALUES], descent[FIT_VALUES];
    double cost;
} Equations;

/* The variance of log P about the model, however many windows there are. */
static const double scene_scatter = 0.1;

/* The taper ties each bin to its neighbours: about this many count as one. */
static const double bins_per_freedom = 3.8;

/* What is left of white noise once JPEG has rounded it to multiples of `step`.
 * *slope is the derivative by the logarithm of the variance. */
static float surviving_noise(float variance, float step, float *slope)
{
    *slope = variance;
    if (step * step < 4 * variance)
        return variance + step * step / 15;
    const float z = fminf(step / sqrtf(8 * variance), 6);
    *slope = step * step * z * expf(-z * z) * (float)(M_2_SQRTPI / 2);
    return step * step * erfcf(z);
}

static void add_sector(Equations *equations, const double *values, const Periodogram *periodogram,
                       const float *gains, int sector)
{
    const float pivot = logf((float)PIVOT_FREQUENCY), variance = expf((float)values[FIT_VARIANCE]);
    const float level = (float)values[sector], slope = (float)values[FIT_SLOPE];
    const float mismatch_level = (float)values[FIT_MISMATCH],
                mismatch_slope = (float)values[FIT_MISMATCH_SLOPE];
    const float precision = (float)(1 / (1 / periodogram->windows + scene_scatter));
    float matrix[LOCAL][LOCAL] = {0}, descent[LOCAL] = {0};
    double cost = 0;
    for (int k = sector ? periodogram->ends[sector - 1] : 0; k < periodogram->ends[sector]; k++) {
        const Bin *bin = &periodogram->bins[k];
        const float octave = bin->log_frequency - pivot;
        const float softened =
            logf(bin->across * bin->across + bin->down * bin->down + (float)square(MISMATCH_CORNER)) / 2 -
            pivot;
        const float scene = gains[k] * expf(level - slope * octave);
        const float mismatch = expf(mismatch_level - mismatch_slope * softened);
        float noise_slope;
        const float noise = surviving_noise(variance, bin->jpeg_step, &noise_slope) + periodogram->rounding;
        const float total = scene + mismatch + noise, residual = bin->log_power - logf(total);
        const float share = 1 / total;
        const float slopes[LOCAL] = {scene * share, -scene * share * octave, mismatch * share,
                                     -mismatch * share * softened, noise_slope * share};
        /* The loss sqrt(1 + z^2) is quadratic for small errors and linear for large ones. */
        const float loss = sqrtf(1 + precision * residual * residual), weight = precision / loss;
        cost += loss;
        for (int i = 0; i < LOCAL; i++) {
            descent[i] += weight * slopes[i] * residual;
            for (int j = 0; j <= i; j++)
                matrix[i][j] += weight * slopes[i] * slopes[j];
        }
    }
    equations->cost += cost / bins_per_freedom;
    for (int i = 0; i < LOCAL; i++) {
        const int row = i ? FIT_SLOPE + i - 1 : sector;
        equations->descent[row] += descent[i] / bins_per_freedom;
        for (int j = 0; j <= i; j++)
            equations->matrix[row][j ? FIT_SLOPE + j - 1 : sector] += matrix[i][j] / bins_per_freedom;
    }
}

/* A Gaussian belief that values[i] is near `mean`, or near values[j] + mean unless j is negative. */
static void believe(Equations *equations, const double *values, int i, int j, double mean, double spread)
{
    const double excess = values[i] - (j < 0 ? 0 : values[j]) - mean, precision = 1 / square(spread);
    equations->cost += precision * square(excess) / 2;
    equations->descent[i] -= precision * excess;
    equations->matrix[i][i] += precision;
    if (j < 0)
        return;
    equations->descent[j] += precision * excess;
    equations->matrix[j][j] += precision;
    equations->matrix[max_int(i, j)][min_int(i, j)] -= precision;
}

static void assemble(Equations *equations, const double *values, const Periodogram *periodogram,
                     const float *gains)
{
    *equations = (Equations){0};
    for (int sector = 0; sector < SECTORS; sector++) {
        add_sector(equations, values, periodogram, gains, sector);
        believe(equations, values, sector, (sector + 1) % SECTORS, 0, 0.4);
    }
    believe(equations, values, FIT_SLOPE, -1, USUAL_SLOPE, 0.1);
    const bool jpeg = periodogram->rounding > 0;
    believe(equations, values, FIT_MISMATCH_SLOPE, -1, jpeg ? 1 : 2, 0.1);
    believe(equations, values, FIT_MISMATCH, FIT_VARIANCE, -3, 2);
    believe(equations, values, FIT_VARIANCE, -1, 2 * log(1.0 / 255), 5);
}

double spectrum_fit_sigma(const SpectrumFit *fit)
{
    return exp(fit->values[FIT_VARIANCE] / 2);
}

SpectrumFit spectrum_fit_start(const Periodogram *periodogram, const float *gains, double sigma)
{
    const double log_variance = 2 * log(fmax(sigma, periodogram->bins[0].jpeg_step / 2) + 1e-7);
    double sum = 0, weights = 1e-30;
    for (int k = 0; k < periodogram->count; k++) {
        const Bin *bin = &periodogram->bins[k];
        const double weight = gains[k] / square(square(bin->across) + square(bin->down));
        sum += weight * (bin->log_power - log(gains[k] + 1e-9) +
                         USUAL_SLOPE * (bin->log_frequency - log(PIVOT_FREQUENCY)));
        weights += weight;
    }
    SpectrumFit fit = {.values = {[FIT_SLOPE] = USUAL_SLOPE,
                                  [FIT_MISMATCH] = log_variance - 1,
                                  [FIT_MISMATCH_SLOPE] = 2,
                                  [FIT_VARIANCE] = log_variance}};
    for (int sector = 0; sector < SECTORS; sector++)
        fit.values[sector] = sum / weights;
    return fit;
}

void spectrum_fit_refine(SpectrumFit *fit, const Periodogram *periodogram, const float *gains, int rounds)
{
    const double longest_move = 1.5, damping = 0.01, settled = 0.02;
    Equations equations;
    assemble(&equations, fit->values, periodogram, gains);
    fit->cost = equations.cost;
    for (int round = 0; round < rounds; round++) {
        for (int i = 0; i < FIT_VALUES; i++)
            equations.matrix[i][i] += damping;
        if (!solve_symmetric(&equations.matrix[0][0], equations.descent, FIT_VALUES))
            return;
        SpectrumFit moves = {0}, next = *fit;
        for (int i = 0; i < FIT_VALUES; i++)
            moves.values[i] = clamp(equations.descent[i], -longest_move, longest_move);
        for (int halvings = 0; halvings < 3 && !(next.cost < fit->cost); halvings++) {
            for (int i = 0; i < FIT_VALUES; i++)
                next.values[i] = fit->values[i] + ldexp(moves.values[i], -halvings);
            assemble(&equations, next.values, periodogram, gains);
            next.cost = equations.cost;
        }
        const double gain = fit->cost - next.cost;
        if (gain > 0)
            *fit = next;
        if (!(gain > settled))
            return;
    }
}
