#include "measure/star_fit.h"

#include "core/numeric.h"
#include "core/statistics.h"

enum { STEPS = 16, N = STAR_PARAMETERS };

/* Also sets its slope along each parameter. */
static double profile_at(const double *values, int x, int y, double *slopes)
{
    const double u = x - values[STAR_X], v = y - values[STAR_Y], wings = values[STAR_WINGS],
                 power = exp2(wings);
    const double across = values[STAR_XX] * u + values[STAR_XY] * v,
                 down = values[STAR_XY] * u + values[STAR_YY] * v;
    const double q = fmax(across * u + down * v, 0), base = 1 + (power - 1) * q, logarithm = log(base);
    const double shape = exp(-logarithm / wings), light = values[STAR_HEIGHT] * shape,
                 along_q = -light * (power - 1) / (wings * base);
    slopes[STAR_GROUND] = 1;
    slopes[STAR_HEIGHT] = shape;
    slopes[STAR_X] = -2 * along_q * across;
    slopes[STAR_Y] = -2 * along_q * down;
    slopes[STAR_XX] = along_q * u * u;
    slopes[STAR_XY] = 2 * along_q * u * v;
    slopes[STAR_YY] = along_q * v * v;
    slopes[STAR_WINGS] = light * (logarithm / wings - M_LN2 * power * q / base) / wings;
    return values[STAR_GROUND] + light;
}

typedef struct Equations {
    double matrix[N * N], vector[N];
} Equations;

/* Also sets the star's residual and energy. */
static Equations linearise(Star *star, const DeblurImage *image, int channel)
{
    Equations normal = {0};
    star->residual = star->energy = 0;
    for (int y = star->window.y; y < star->window.y + star->window.height; y++)
        for (int x = star->window.x; x < star->window.x + star->window.width; x++) {
            double slopes[N];
            const ptrdiff_t place = at(x, y, image->width);
            const double model = profile_at(star->values, x, y, slopes),
                         gap = (channel < 0 ? image_luma(image, place) : image_plane(image, channel)[place]) -
                               model;
            star->residual += square(gap);
            star->energy += square(model - star->values[STAR_GROUND]);
            for (int i = 0; i < N; i++) {
                normal.vector[i] += slopes[i] * gap;
                for (int j = 0; j <= i; j++)
                    normal.matrix[i * N + j] += slopes[i] * slopes[j];
            }
        }
    return normal;
}

void star_fit(Star *star, const DeblurImage *image, int channel)
{
    const double least_wings = 0.05, most_wings = 0.6; /* from nearly a Gaussian to a beta of 1.7 */
    Equations normal = linearise(star, image, channel);
    double damping = 0.01;
    for (int step = 0; step < STEPS; step++) {
        Equations damped = normal;
        for (int i = 0; i < N; i++)
            damped.matrix[i * N + i] *= 1 + damping;
        if (!solve_symmetric(damped.matrix, damped.vector, N))
            return;
        Star trial = *star;
        for (int i = 0; i < N; i++)
            trial.values[i] += damped.vector[i];
        trial.values[STAR_WINGS] = clamp(trial.values[STAR_WINGS], least_wings, most_wings);
        const Equations next = linearise(&trial, image, channel);
        const bool is_better = trial.residual < star->residual;
        damping *= is_better ? 0.25 : 8;
        normal = is_better ? next : normal;
        *star = is_better ? trial : *star;
    }
}

StarShape star_shape(const Star *star)
{
    const double xx = star->values[STAR_XX], xy = star->values[STAR_XY], yy = star->values[STAR_YY];
    const double mean = (xx + yy) / 2, swing = hypot((xx - yy) / 2, xy);
    return (StarShape){2 / sqrt(mean - swing), 2 / sqrt(mean + swing), atan2(2 * xy, yy - xx) * 90 / M_PI};
}
