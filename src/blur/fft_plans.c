#include "blur/fft_plans.h"

#include <pthread.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/simd.h"

enum { IDLE_PLANS_KEPT = 32 };

/* Of FFTW's functions, only those that execute a plan are thread-safe. */
static pthread_mutex_t planner_lock = PTHREAD_MUTEX_INITIALIZER;
static FftPlans *cache;

static void destroy(FftPlans *plans)
{
    const fftwf_plan all[] = {plans->rows_forward[0], plans->rows_forward[1], plans->rows_inverse[0],
                              plans->rows_inverse[1], plans->columns_forward, plans->columns_inverse};
    for (int k = 0; k < LENGTH(all); k++)
        if (all[k])
            fftwf_destroy_plan(all[k]);
    free(plans->twiddles);
    free(plans);
}

/* The t_k of fft.c, for a width whose quarter fills whole vectors. */
static bool make_twiddles(FftPlans *plans)
{
    if (plans->width % (2 * LANES) != 0)
        return true;
    plans->twiddles = allocate((size_t)plans->width / 2, sizeof(float));
    for (long k = 0; plans->twiddles && k < plans->width / 4; k++) {
        plans->twiddles[2 * k] = (float)(-sin(2 * M_PI * (double)k / plans->width) / 2);
        plans->twiddles[2 * k + 1] = (float)(-cos(2 * M_PI * (double)k / plans->width) / 2);
    }
    return plans->twiddles != NULL;
}

/* FFTW_MEASURE would choose by the clock, and so round differently from run to run.
 * FFTW_ESTIMATE also leaves the arrays alone: it notes only their alignment. */
static bool make_plans(FftPlans *p)
{
    _Alignas(64) static fftwf_complex in[8], out[8];
    const int counts[2] = {FFT_BLOCK, (p->height - 1) % FFT_BLOCK + 1};
    const int half = p->width / 2;
    for (int k = 0; k < 2; k++) {
        if (p->twiddles) {
            p->rows_forward[k] = fftwf_plan_many_dft(1, &half, counts[k], in, NULL, 1, half, out, NULL, 1,
                                                     p->pitch, FFTW_FORWARD, FFTW_ESTIMATE);
            p->rows_inverse[k] = fftwf_plan_many_dft(1, &half, counts[k], in, NULL, 1, p->pitch, out, NULL, 1,
                                                     half, FFTW_BACKWARD, FFTW_ESTIMATE);
        } else {
            p->rows_forward[k] = fftwf_plan_many_dft_r2c(1, &p->width, counts[k], (float *)in, NULL, 1,
                                                         p->width, out, NULL, 1, p->pitch, FFTW_ESTIMATE);
            p->rows_inverse[k] = fftwf_plan_many_dft_c2r(1, &p->width, counts[k], in, NULL, 1, p->pitch,
                                                         (float *)out, NULL, 1, p->width, FFTW_ESTIMATE);
        }
        if (!p->rows_forward[k] || !p->rows_inverse[k])
            return false;
    }
    p->columns_forward = fftwf_plan_many_dft(1, &p->height, FFT_BLOCK, in, NULL, p->pitch, 1, out, NULL, 1,
                                             p->height, FFTW_FORWARD, FFTW_ESTIMATE);
    p->columns_inverse = fftwf_plan_many_dft(1, &p->height, FFT_BLOCK, in, NULL, 1, p->height, out, NULL, 1,
                                             p->height, FFTW_BACKWARD, FFTW_ESTIMATE);
    return p->columns_forward && p->columns_inverse;
}

static FftPlans *create(int width, int height)
{
    FftPlans *plans = allocate(1, sizeof *plans);
    if (!plans)
        return NULL;
    plans->width = width;
    plans->height = height;
    plans->columns = round_up(width / 2 + 1, FFT_BLOCK);
    plans->pitch =
        plans->columns | FFT_BLOCK; /* an odd count of cache lines spreads a column over the cache */
    if (!make_twiddles(plans) || !make_plans(plans)) {
        destroy(plans);
        return NULL;
    }
    plans->next = cache;
    cache = plans;
    return plans;
}

static void lock_planner(void)
{
    pthread_mutex_lock(&planner_lock);
}

static void unlock_planner(void)
{
    pthread_mutex_unlock(&planner_lock);
}

/* A child would otherwise inherit a lock that a thread of its parent holds. */
static void guard_forks(void)
{
    pthread_atfork(lock_planner, unlock_planner, unlock_planner);
}

FftPlans *fft_plans_acquire(int width, int height)
{
    static pthread_once_t is_guarded = PTHREAD_ONCE_INIT;
    pthread_once(&is_guarded, guard_forks);
    pthread_mutex_lock(&planner_lock);
    FftPlans *plans = cache;
    while (plans && (plans->width != width || plans->height != height))
        plans = plans->next;
    if (!plans)
        plans = create(width, height);
    if (plans)
        plans->users++;
    pthread_mutex_unlock(&planner_lock);
    return plans;
}

void fft_plans_release(FftPlans *plans)
{
    pthread_mutex_lock(&planner_lock);
    plans->users--;
    int idle = 0;
    for (FftPlans **link = &cache; *link;) {
        FftPlans *entry = *link;
        if (entry->users == 0 && ++idle > IDLE_PLANS_KEPT) {
            *link = entry->next;
            destroy(entry);
        } else {
            link = &entry->next;
        }
    }
    pthread_mutex_unlock(&planner_lock);
}
