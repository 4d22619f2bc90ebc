/* From shots to a scene: finds out what the files do not say. */
#ifndef DEBLUR_PIPELINE_OBSERVE_H
#define DEBLUR_PIPELINE_OBSERVE_H

#include "likelihood/working_copy.h"
#include "measure/stars.h"
#include "measure/traces.h"
#include "pipeline/plan.h"
#include "pipeline/register.h"

typedef struct ObservedScene {
    Scene scene; /* borrows from the rest */
    Tone shown;  /* the units of the work, but with the file's own curve */
    TracedImage traced[DEBLUR_MAX_SHOTS];
    Survey surveys[DEBLUR_MAX_SHOTS];
    WorkingCopy copies[DEBLUR_MAX_SHOTS];
    bool is_grainy;  /* the first shot; see has_coarse_grain */
    StarField field; /* of the first shot */
    DeblurKernel *corrected[DEBLUR_MAX_SHOTS];
    RegisteredShot registered[DEBLUR_MAX_SHOTS];
    DeblurKernel *of_channels[3]; /* NULL unless the one shot has a blur for each */
    NoiseModel channel_noise[3];
    int count;        /* of the shots that were given, strays too */
    bool is_borrowed; /* the surveys belong to another */
} ObservedScene;

/* What can be told without the blur, so a kernel may be NULL: the flaws, the white level, the working
 * units and any stars. Free `observed` after a failure too. */
DeblurStatus observe_samples(ObservedScene *observed, const DeblurShot *shots, int count,
                             const ObservingPlan *plan, DeblurError *error);

/* The same for a channel of a shot whose survey is known, and must last. */
DeblurStatus observe_again(ObservedScene *observed, const Survey *survey, DeblurShot channel,
                           const ObservingPlan *plan, DeblurError *error);

/* Then the noise, and how the shots line up. */
DeblurStatus observe_noise_and_shifts(ObservedScene *observed, const ObservingPlan *plan,
                                      const Listener *listener, DeblurError *error);

/* In place of that and of observe_channels: takes what another band of the picture has shown. `sample` must
 * last. */
DeblurStatus observe_as_in(ObservedScene *observed, const ObservedScene *sample, DeblurError *error);

/* Fills in the figures of each shot. */
void observed_report(const ObservedScene *observed, const ObservingPlan *plan, DeblurResult *result);

/* Call it last: the scene's shots are then no longer counted as they were given. */
void observed_drop_strays(ObservedScene *observed);

/* Frees the shots' working copies, which only the solver needs. */
void observed_drop_copies(ObservedScene *observed);

void observed_free(ObservedScene *observed);

#endif
