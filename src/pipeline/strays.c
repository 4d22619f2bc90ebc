#include "pipeline/strays.h"

#include "core/numeric.h"
#include "pipeline/observe.h"

DeblurStatus find_stray(const DeblurImage *const *images, int count, int *stray, DeblurError *error)
{
    /* Under a blur this wide, the shots' own blurs hardly differ. */
    const double sigma = clamp(min_int(images[0]->width, images[0]->height) / 80.0, 1, 50);
    DeblurKernel *broad;
    TRY(deblur_kernel_gaussian(0, sigma, &broad, error));
    DeblurShot shots[DEBLUR_MAX_SHOTS];
    for (int i = 0; i < count; i++)
        shots[i] = (DeblurShot){images[i], broad};
    ObservedScene observed;
    DeblurStatus status = observe_samples(&observed, shots, count, &(ObservingPlan){0}, error);
    *stray = 0;
    for (int i = 1; !status && !*stray && i < count; i++) {
        bool is_stray;
        status = check_scene(observed.scene.shots, observed.scene.shots[i], &is_stray, error);
        *stray = is_stray ? i : 0;
    }
    observed_free(&observed);
    deblur_kernel_free(broad);
    return status;
}
