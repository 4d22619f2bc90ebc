/* The numbers by which the chain decides. */
#ifndef DEBLUR_ESTIMATE_THRESHOLDS_H
#define DEBLUR_ESTIMATE_THRESHOLDS_H

/* A confidence is merit / (merit + its threshold), so it is one half at the threshold. */
#define SURE 0.5

static inline double confidence_from(double merit, double threshold)
{
    return merit > 0 ? merit / (merit + threshold) : 0;
}

/* In dB that the corrector expects of a trial. */
#define SURE_GAIN 0.75         /* less is not worth a change of the picture */
#define CLEAR_GAIN 1.5         /* about the forecast's error, so less gets a warning */
#define GAIN_IF_SHARP 2.5      /* twice that error, to change a picture whose edges are surely sharp */
#define LARGE_GAIN 4           /* over twice the forecast's error, so the search need not go on */
#define CLEAR_LOSS (-0.5)      /* a result under it gets a warning */
#define GAIN_IF_CONFIRMED 4    /* by empty zeros; most simulated shots that have them gain more */
#define GAIN_OF_CONFIDENCE 2   /* per unit of the search's; the slope of true gains on simulated shots */
#define LEAD_OF_FAVOURITE 0.6  /* the search has seen the whole frame, and a trial a few windows */
#define LEAD_OF_FAMILY 0.2     /* its few numbers are easier to reuse */
#define LEAD_OF_USUAL_DISK 0.2 /* at one place; one window tells little */
#define LEAD_FOR_DEPTH 0.25    /* over all places; choosing the best of three flatters each */

/* In dB that the scorer of blind/scorer.h gives a kernel. */
#define SURE_SCORE 0.5
#define SURE_SCORE_IF_SOFT 0.3 /* the sharper the edges, the higher the score must be */
#define SURE_SCORE_IF_SHARP 2.6
#define SCORE_WITHOUT_TURN 4.5 /* one kernel that scores so high leaves no turn to find */
#define SCORE_OF_FAMILY 0.7
#define SCORE_OF_ONE_KERNEL 0.4 /* against a grid, whose many weights flatter it */

/* As a correlation, above which two kernels count as one. */
#define SAME_KERNEL 0.9

/* As 1 / sum k^2. A double image of one part to three has this, and a kernel with less is a point. */
#define LEAST_SPREAD 1.6

/* As a log posterior of the spectrum, over that of no blur. */
#define SURE_EVIDENCE 35

/* In pixels: the sigma of a Gaussian that blurs a step as much. */
#define SHARP_EDGE 0.7         /* the sharpest edges of a sharp photograph */
#define RAZOR_EDGE 0.75        /* SURE_SCORE_IF_SHARP holds up to here */
#define TURNED_EDGE 0.8        /* common edges that are narrower rule out a turn */
#define SOFT_EDGE 0.9          /* a mild Gaussian and a disk are tried from here */
#define COMMON_SHARP_EDGE 1.05 /* the common edges of a sharp photograph, at most */
#define BLURRED_EDGE 1.25      /* SURE_SCORE_IF_SOFT holds from here */
#define WIDEST_MILD_EDGE 2.2
#define ROUND_EDGES 1.5 /* as a ratio, of the widest direction to the narrowest; more is a movement */

/* As shares. A star gains its wings, so it may gain more light than it may lose. */
#define FEW_FADED_STARS 0.05
#define CLEAR_LOSS_OF_STARLIGHT 0.1
#define CLEAR_GAIN_OF_STARLIGHT 0.2

#endif
