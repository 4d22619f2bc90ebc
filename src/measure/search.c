#include "measure/search.h"

#include <stdlib.h>

#include "core/numeric.h"
#include "core/threads.h"

enum { FULL_ROUNDS = 30, ROUGH_ROUNDS = 5, NEIGHBOUR_ROUNDS = 2, MAX_MOVES = 40, SIZES_NEARBY = 8 };

DeblurStatus guess_kernel(const Guess *guess, DeblurKernel **kernel, DeblurError *error)
{
    const double size = hundredths(guess->size);
    if (guess->family == DEBLUR_DISK)
        return deblur_kernel_disk(size, kernel, error);
    if (guess->family == DEBLUR_MOTION)
        return deblur_kernel_motion(size, hundredths(guess->angle - 180 * floor(guess->angle / 180)), kernel,
                                    error);
    if (guess->family == DEBLUR_MOFFAT)
        return deblur_kernel_moffat(size, guess->angle, kernel, error);
    return deblur_kernel_gaussian(guess->side, size, kernel, error);
}

/* Without `start`, the fit begins afresh. */
static bool fit_kernel(const Search *search, const DeblurKernel *kernel, const SpectrumFit *start, int rounds,
                       SpectrumFit *fit)
{
    Response response;
    const bool ready = response_init(&response, &search->periodogram) && kernel;
    *fit = (SpectrumFit){.cost = INFINITY};
    if (ready) {
        response_of_kernel(&response, &search->periodogram, kernel);
        *fit = start ? *start : spectrum_fit_start(&search->periodogram, response.gains, search->sigma);
        spectrum_fit_refine(fit, &search->periodogram, response.gains, rounds);
    }
    response_free(&response);
    return ready;
}

SpectrumFit search_fit_kernel(Search *search, const DeblurKernel *kernel)
{
    SpectrumFit fit;
    search->failed |= !fit_kernel(search, kernel, NULL, FULL_ROUNDS, &fit);
    return fit;
}

double search_cost(Search *search, const DeblurKernel *kernel, const SpectrumFit *fit)
{
    SpectrumFit same;
    search->failed |= !fit_kernel(search, kernel, fit, 0, &same);
    return same.cost;
}

static int by_cost(const void *left, const void *right)
{
    const double a = ((const Guess *)left)->fit.cost, b = ((const Guess *)right)->fit.cost;
    return (a > b) - (a < b);
}

static void fit_and_sort(Search *search, Guess *guesses, int count, const SpectrumFit *start, int rounds)
{
    bool failed = false;
#pragma omp parallel for num_threads(min_int(team_size(), count)) schedule(dynamic) reduction(|| : failed)
    for (int k = 0; k < count; k++) {
        DeblurKernel *kernel;
        guess_kernel(&guesses[k], &kernel, NULL);
        failed = !fit_kernel(search, kernel, start, rounds, &guesses[k].fit) || failed;
        deblur_kernel_free(kernel);
    }
    search->failed |= failed;
    qsort(guesses, (size_t)count, sizeof *guesses, by_cost);
}

void search_rank(Search *search, Guess *guesses, int count)
{
    if (count > 0)
        fit_and_sort(search, guesses, count, NULL, ROUGH_ROUNDS);
}

/* A compass search. `step` is a fraction of the size, and for a motion also an angle in radians. */
Guess search_refine(Search *search, Guess guess, double least, double most)
{
    const bool is_smooth = guess.family == DEBLUR_GAUSSIAN || guess.family == DEBLUR_MOFFAT;
    const double finest = is_smooth ? 0.015 : 0.003;
    double step = is_smooth ? 0.12 : fmin(0.08, (guess.family == DEBLUR_DISK ? 0.15 : 0.7) / guess.size);
    const SpectrumFit rough = guess.fit;
    fit_and_sort(search, &guess, 1, &rough, FULL_ROUNDS);
    for (int move = 0; move < MAX_MOVES && step >= finest; move++) {
        Guess around[] = {guess, guess, guess, guess};
        around[0].size = fmax(guess.size / (1 + step), least);
        around[1].size = fmin(guess.size * (1 + step), most);
        around[2].angle -= step * 180 / M_PI;
        around[3].angle += step * 180 / M_PI;
        fit_and_sort(search, around, guess.family == DEBLUR_MOTION ? 4 : 2, &guess.fit, NEIGHBOUR_ROUNDS);
        if (around[0].fit.cost < guess.fit.cost - 0.05)
            guess = around[0];
        else
            step /= 2;
    }
    return guess;
}

Guess search_near(Search *search, Guess guess, double factor)
{
    Guess sizes[SIZES_NEARBY];
    for (int k = 0; k < SIZES_NEARBY; k++) {
        const int term = k < SIZES_NEARBY / 2 ? k - SIZES_NEARBY / 2 : k - SIZES_NEARBY / 2 + 1;
        sizes[k] = guess;
        sizes[k].size *= pow(factor, 2.0 * term / (SIZES_NEARBY + 1));
    }
    if (guess.size < 1)
        return guess;
    fit_and_sort(search, sizes, SIZES_NEARBY, &guess.fit, NEIGHBOUR_ROUNDS);
    return sizes[0].fit.cost < guess.fit.cost
               ? search_refine(search, sizes[0], guess.size / factor, guess.size * factor)
               : guess;
}
