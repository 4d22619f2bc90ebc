/* Looks for the Gaussian, disk or motion that best explains a periodogram. */
#ifndef DEBLUR_MEASURE_SEARCH_H
#define DEBLUR_MEASURE_SEARCH_H

#include "measure/spectrum_fit.h"

typedef struct Search {
    Periodogram periodogram;
    double sigma; /* a first idea of the noise */
    bool failed;  /* memory ran out at some point */
} Search;

typedef struct Guess {
    DeblurFamily family;
    double size, angle; /* for a Moffat profile, the second is its beta */
    int side;           /* at which a Gaussian is cut off; 0: at three sigma */
    SpectrumFit fit;
} Guess;

/* Rounded to what its label shows, so that the label gives the same kernel. */
DeblurStatus guess_kernel(const Guess *guess, DeblurKernel **kernel, DeblurError *error);

SpectrumFit search_fit_kernel(Search *search, const DeblurKernel *kernel);

/* The cost of an earlier fit on the bins that the periodogram has now. */
double search_cost(Search *search, const DeblurKernel *kernel, const SpectrumFit *fit);

/* Fits the guesses roughly and in parallel, and sorts them with the best first. */
void search_rank(Search *search, Guess *guesses, int count);

/* Walks downhill from a fitted guess, with sizes from `least` to `most`. */
Guess search_refine(Search *search, Guess guess, double least, double most);

/* The best of the same family within a factor of the guess's size. */
Guess search_near(Search *search, Guess guess, double factor);

#endif
