#include "likelihood/noise_model.h"

#include "core/numeric.h"

double jpeg_step(const Quantisation *jpeg, double across, double down)
{
    if (!jpeg->known)
        return 0;
    const double u = fmin(16 * fabs(across), 7), v = fmin(16 * fabs(down), 7);
    const int column = min_int((int)u, 6), row = min_int((int)v, 6);
    const float *steps = &jpeg->steps[at(column, row, 8)];
    const double upper = steps[0] + (u - column) * (steps[1] - steps[0]);
    const double lower = steps[8] + (u - column) * (steps[9] - steps[8]);
    return upper + (v - row) * (lower - upper);
}

double noise_variance(const NoiseModel *noise, double across, double down)
{
    const double softened = square(across) + square(down) + square(noise->corner);
    double mismatch = noise->mismatch > 0 ? noise->mismatch * pow(softened, -noise->slope / 2) : 0;
    if (noise->largest_mismatch > 0)
        mismatch = fmin(mismatch, noise->largest_mismatch);
    /* The fitted mismatch includes JPEG's artefacts, so the two do not add up. Many coefficients are
     * near zero already, and lose less than the step^2 / 12 of uniform rounding. */
    const double variance =
        square(noise->sigma) + fmax(mismatch, square(jpeg_step(&noise->jpeg, across, down)) / 20);
    /* Beyond a field's band lie only mirror images of the frequencies below, which grow toward its end. */
    return noise->jpeg.is_one_field ? variance * (1 + pow(fabs(down) / FIELD_BAND, 10)) : variance;
}

double noise_effective_sigma(const NoiseModel *noise)
{
    const double f = 0.1; /* about where a typical blur's detail sinks into the noise */
    return sqrt(noise_variance(noise, f, f));
}
