/* Makes a shot's survey: looks for each kind of flaw in turn. */
#ifndef DEBLUR_MEASURE_SURVEYING_H
#define DEBLUR_MEASURE_SURVEYING_H

#include "measure/survey.h"

typedef struct SurveyPlan {
    Selection selection;
    bool finds_flaws; /* and clipping and transparency; otherwise only NaN is left out */
    bool periodic;    /* the picture has no frame, and so no surround */
    double white;     /* in the file's counts; 0: it is to be found */
} SurveyPlan;

/* `kernel` is NULL while the blur is unknown. Free `survey` after a failure too. */
DeblurStatus survey_shot(Survey *survey, const DeblurImage *image, const DeblurKernel *kernel,
                         const SurveyPlan *plan, DeblurError *error);
void survey_free(Survey *survey);

#endif
