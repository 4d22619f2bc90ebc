/* A plan is what the options come to. It is made once, and the steps below a driver read nothing else. */
#ifndef DEBLUR_PIPELINE_PLAN_H
#define DEBLUR_PIPELINE_PLAN_H

#include "core/listener.h"
#include "likelihood/working_copy.h"
#include "measure/surveying.h"
#include "restore/method.h"

/* ---- The experiment ---- */

/* How a sharp picture is blurred on purpose. */
typedef struct Exposure {
    bool linear, periodic;
    double noise; /* in 0-255 units */
    uint64_t seed;
} Exposure;

typedef struct ExperimentPlan {
    Listener listener;
    DeblurRegion crop;
    Exposure exposure;
    bool rescales; /* floats of any range are solved for between 0 and 1 */
    bool starts_at_zero;
    const DeblurImage *starting_picture; /* NULL: zero, or else the mean of the copies */
    Method method;
} ExperimentPlan;

DeblurStatus plan_experiment(ExperimentPlan *plan, const DeblurOptions *options, const DeblurImage *sharp,
                             DeblurError *error);

/* ---- Restoring shots ---- */

/* The light in which the blur acted. */
typedef struct Light {
    bool linear;
    double shoulder; /* of the camera's curve, if so */
} Light;

/* What is done about the later shots of a scene. */
typedef enum Joining { TAKE_AS_THEY_ARE, LEAVE_OUT_STRAYS, LINE_UP } Joining;

/* Whether each colour may get a blur of its own. */
typedef enum ChannelFit { ONE_BLUR_FOR_ALL, FIT_LENS, FIT_LENS_OR_STARS } ChannelFit;

/* What is found out about the shots before they are solved. */
typedef struct ObservingPlan {
    SurveyPlan survey;
    Light light;
    const DeblurImage *reference;
    const Levels *levels;  /* of the picture, where the shot is a band of it; otherwise NULL */
    bool reads_traces;     /* of an earlier JPEG, or of rounding to fewer bits */
    bool stretches_counts; /* that fill little of their depth */
    bool bounds_at_black;  /* if no sample is negative */
    bool finds_background; /* of stars or cells */
    bool models_noise;     /* beyond its level: how it grows with the light, and its grain */
    bool is_noise_given;
    double noise;      /* in 0-255 units, if so */
    bool refines_blur; /* a disk or a motion, where the shot clearly shows another */
    Joining joining;
    ChannelFit channels;
} ObservingPlan;

/* What is done with the solver's result. */
typedef enum Review { NO_REVIEW, FORECAST_GAIN, CORRECT_IF_DOUBTFUL, CORRECT } Review;

/* What the search knows of a blur, beyond what an estimate shows. */
typedef struct DeblurEvidence {
    bool won_its_trial;
    bool is_confirmed; /* by the empty zeros of the shot's spectrum */
} BlurEvidence;

typedef struct Plan {
    Listener listener;
    DeblurRegion crop;
    ObservingPlan observing;
    const struct ObservedScene *sample; /* another band of the picture, whose noise and blur count; or NULL */
    Method method;
    Review review, review_if_unfamiliar;
    BlurEvidence evidence;
    double amount;
} Plan;

/* `first` is the first shot. `evidence` is NULL for a blur that was given, and not found. */
DeblurStatus plan_restoration(Plan *plan, const DeblurOptions *options, const DeblurImage *first,
                              const BlurEvidence *evidence, DeblurError *error);

/* The same, where the kernel alone tells of its evidence. */
DeblurStatus plan_for_given_blur(Plan *plan, const DeblurOptions *options, const DeblurShot *first,
                                 DeblurError *error);

#endif
