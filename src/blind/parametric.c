#include "blind/parametric.h"

#include "core/numeric.h"

enum { MAX_GUESSES = 192, CEPSTRAL_DIPS = 8, LARGEST_CUT_GAUSSIAN = 21 };

/* Below these sizes a blur cannot be told from a sharp photograph. */
static const double least_sigma = 0.8, least_radius = 1.5, least_length = 4;

typedef struct Guesses {
    Guess items[MAX_GUESSES];
    int count;
} Guesses;

static void add(Guesses *guesses, DeblurFamily family, double size, double angle, int side)
{
    if (guesses->count < MAX_GUESSES)
        guesses->items[guesses->count++] = (Guess){family, size, angle, side, {{0}, 0}};
}

static void add_series(Guesses *guesses, DeblurFamily family, double least, double most, double ratio,
                       double angle)
{
    for (int term = 0; term == 0 || least * pow(ratio, term) <= most; term++)
        add(guesses, family, least * pow(ratio, term), angle, 0);
}

static Guess refine_best(Search *search, Guesses *guesses, int finalists, double least, double most)
{
    search_rank(search, guesses->items, guesses->count);
    Guess best = search_refine(search, guesses->items[0], least, most);
    for (int k = 1; k < min_int(finalists, guesses->count); k++) {
        const Guess rival = search_refine(search, guesses->items[k], least, most);
        best = rival.fit.cost < best.fit.cost ? rival : best;
    }
    guesses->count = 0;
    return best;
}

static Guess best_gaussian(Search *search, Guesses *guesses)
{
    const double most = fmax(search->periodogram.side / 14.0, least_sigma);
    add_series(guesses, DEBLUR_GAUSSIAN, least_sigma, most, 1.3, 0);
    const Guess whole = refine_best(search, guesses, 1, least_sigma, most);
    /* One that is cut off early, as the papers' is, has zeros like a square's. */
    for (int side = 3; side <= min_int(LARGEST_CUT_GAUSSIAN, search->periodogram.side / 4); side++)
        add(guesses, DEBLUR_GAUSSIAN, side / 2.5, 0, side);
    Guess cut = refine_best(search, guesses, 1, least_sigma, 4.0 * LARGEST_CUT_GAUSSIAN);
    cut.fit.cost += 10; /* for its second parameter */
    return cut.fit.cost < whole.fit.cost && cut.side < 4.5 * cut.size ? cut : whole;
}

typedef struct Dip {
    int x, y;
    double depth;
} Dip;

static bool is_lowest(const float *cepstrum, int side, int x, int y)
{
    for (int j = -1; j <= 1; j++)
        for (int i = -1; i <= 1; i++)
            if (cepstrum[at(wrap(x + i, side), wrap(y + j, side), side)] <
                cepstrum[at(wrap(x, side), y, side)])
                return false;
    return true;
}

/* A motion's evenly spaced zeros make a dip in the cepstrum, as far from the origin as the motion is long. */
static void add_cepstral_dips(Search *search, Guesses *guesses, double most)
{
    const int side = search->periodogram.side;
    Dip dips[CEPSTRAL_DIPS] = {{0}};
    Response response;
    search->failed |= !response_init(&response, &search->periodogram);
    if (!search->failed)
        response_cepstrum(&response, &search->periodogram);
    for (int y = 0; !search->failed && y <= most; y++)
        for (int x = y ? -(int)most : 0; x <= most; x++) {
            const double length = hypot(x, y);
            if (length < least_length || length > most || !is_lowest(response.plane, side, x, y))
                continue;
            Dip dip = {x, y, -response.plane[at(wrap(x, side), y, side)] * sqrt(length)};
            for (int k = 0; k < CEPSTRAL_DIPS; k++)
                if (dip.depth > dips[k].depth) {
                    const Dip displaced = dips[k];
                    dips[k] = dip;
                    dip = displaced;
                }
        }
    response_free(&response);
    for (int k = 0; k < CEPSTRAL_DIPS && dips[k].depth > 0; k++)
        add(guesses, DEBLUR_MOTION, hypot(dips[k].x, dips[k].y), atan2(-dips[k].y, dips[k].x) * 180 / M_PI,
            0);
}

static Guess best_motion(Search *search, Guesses *guesses)
{
    const double most = fmax(0.45 * search->periodogram.side, least_length);
    add_cepstral_dips(search, guesses, most);
    for (int angle = 0; angle < 180; angle += 15)
        add(guesses, DEBLUR_MOTION, angle % 30 ? 8 : 5, angle, 0);
    const Guess first = refine_best(search, guesses, 2, least_length, most);
    /* Noise can hide the dip, but the direction shows regardless. */
    add_series(guesses, DEBLUR_MOTION, fmin(6, most), most, 1.07, first.angle);
    const Guess second = refine_best(search, guesses, 1, least_length, most);
    return second.fit.cost < first.fit.cost ? second : first;
}

Guess best_of_family(Search *search, DeblurFamily family)
{
    Guesses guesses = {.count = 0};
    if (family == DEBLUR_GAUSSIAN)
        return best_gaussian(search, &guesses);
    if (family == DEBLUR_MOTION)
        return best_motion(search, &guesses);
    if (family == DEBLUR_MOFFAT) {
        static const double betas[] = {2, 2.5, 3.5, 4.77}; /* up to that of turbulence alone */
        const double least = 1.5, most = fmax(search->periodogram.side / 10.0, least);
        for (int k = 0; k < LENGTH(betas); k++)
            add_series(&guesses, DEBLUR_MOFFAT, least, most, 1.3, betas[k]);
        return refine_best(search, &guesses, 2, least, most);
    }
    if (family == DEBLUR_DISK) {
        const double most = fmax(0.2 * search->periodogram.side, least_radius);
        add_series(&guesses, DEBLUR_DISK, least_radius, most, 1.05, 0);
        return refine_best(search, &guesses, 1, least_radius, most);
    }
    add_series(&guesses, DEBLUR_NO_BLUR, 0.3, least_sigma, 1.3, 0);
    return refine_best(search, &guesses, 1, 0.3, least_sigma);
}
