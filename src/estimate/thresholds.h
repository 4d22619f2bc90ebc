/* The numbers by which the chain decides. */
#ifndef DEBLUR_ESTIMATE_THRESHOLDS_H
#define DEBLUR_ESTIMATE_THRESHOLDS_H

/* A confidence is merit / (merit + its threshold), so it is one half at the threshold. */
#define SURE 0.5

/* As a share of the blur map. Simulated shots with less of a kind do not have that blur. */
#define LEAST_PROBABILITY 0.25
static inline double confidence_from(double merit, double threshold)
{
    return merit > 0 ? merit / (merit + threshold) : 0;
}

/* In dB that the corrector expects of a trial. */
#define SURE_GAIN 0.75     /* less is not worth a change of the picture */
#define CLEAR_GAIN 1.5     /* about the forecast's error, so less gets a warning */
#define GAIN_IF_SHARP 3    /* twice that error, to change a picture that is surely sharp */
#define LARGE_GAIN 4       /* over twice the forecast's error, for the words alone */
#define CLEAR_LOSS (-0.5)  /* a result under it gets a warning */
#define WORTH_PURSUING 1.5 /* behind the best; about the forecast's error */

#define GAIN_OF_SMOOTHING 1 /* coarse grain, which a trial at half the size does not show */

/* Less leaves the search open, since bars can mislead the spectrum. */
#define SETTLING_GAIN (SURE_GAIN + CLEAR_GAIN)

/* In dB per unit of confidence or of probability: the slope of true gains on simulated shots. */
#define GAIN_OF_BELIEF 1.8

/* As a share of its gain: that of one kernel of a family, since free weights flatter a trial. */
#define LEAD_OF_SIMPLER 0.15

/* The same, of the likelier light, since trials tell the two apart only roughly. A camera blurs linear light,
 * and mostly writes JPEG. To take that light wrongly costs more than to miss it. */
#define LEAD_OF_LIGHT_IN_JPEG 0.12
#define LEAD_OF_SAMPLES_OTHERWISE 0.25

/* Of a kernel. Simulated defocus gains most under it, since a grid misses the outlines. */
#define UNCERTAINTY_OF_DEPTH 0.18

/* As a correlation, above which two kernels count as one. */
#define SAME_KERNEL 0.9
#define SAME_SPREAD 0.2 /* as a logarithm; it tells a haze about one core */

/* The same, between the kernels at a frame's corners. Simulated turns stay under it, and most other shakes
 * over. */
#define LIKE_AT_THE_CORNERS 0.925

/* As a cosine, above which a free kernel is a disk or a motion. Simulated shakes stay under it, and defocus
 * mostly over. */
#define LIKE_A_FAMILY 0.8

/* As 1 / sum k^2. A double image of one part to three has this, and a kernel with less is a point. */
#define LEAST_SPREAD 1.6

/* Of the frequencies that a shot shows. With fewer, one in three simulated patterns and small crops got
 * worse, by up to 28 dB, whatever was forecast. With more, one in forty did. */
#define SURE_FREQUENCIES 140

/* As a log posterior of the spectrum, over that of no blur. */
#define SURE_EVIDENCE 35

/* In pixels: the sigma of a Gaussian that blurs a step as much. */
#define COMMON_SHARP_EDGE 1.05 /* the common edges of a sharp photograph, at most */

/* As shares. A star gains its wings, so it may gain more light than it may lose. */
#define FEW_FADED_STARS 0.05
#define CLEAR_LOSS_OF_STARLIGHT 0.1
#define CLEAR_GAIN_OF_STARLIGHT 0.2

#endif
