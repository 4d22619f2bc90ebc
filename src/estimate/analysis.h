/* What a shot says about itself before any blur is guessed. It is found once, and never changed. */
#ifndef DEBLUR_ESTIMATE_ANALYSIS_H
#define DEBLUR_ESTIMATE_ANALYSIS_H

#include "blind/focus.h"
#include "blind/spectral.h"
#include "estimate/search_plan.h"
#include "pipeline/observe.h"

typedef struct Analysis {
    const DeblurImage *image;
    const SearchPlan *plan;
    ObservedScene observed;
    Observation shot; /* whose inner region is the part to search */
    int stars;        /* that show the kernel; then nothing below is measured but the noise */
    BlurMap map;
    LocalBlur usual;    /* over that */
    int trial_channel;  /* the one on which guesses are tried */
    double frequencies; /* how many it shows */
    Focus focus;
    SpectralFindings spectrum;
    bool may_be_linear; /* a tone curve may have followed the blur, and the plan leaves that open */
    bool may_be_shaken; /* the plan allows it, and the shot is large enough to show how */
    bool is_grainy;     /* then nothing else is measured, since a smaller copy shows the blur better */
    bool has_scene;     /* there is more than noise, and enough of it */
    double sharpness;   /* the confidence that the frame is sharp, or a subject in it */
    double noise;       /* in 0-255 units */
} Analysis;

/* Free `analysis` after a failure too. */
DeblurStatus analyse(Analysis *analysis, const DeblurImage *image, const SearchPlan *plan,
                     DeblurError *error);

/* A smaller copy of the file's samples, or of the channel for trials. Free it after a failure too. */
DeblurStatus shrink_shot(const Analysis *analysis, bool is_for_trial, double factor, DeblurImage **small,
                         DeblurError *error);

void analysis_free(Analysis *analysis);

#endif
