/* usage: results SHOT PRESET [rough | KERNEL UNCERTAINTY LINEAR SHOULDER]
 * Restores a shot under the kernel, or else under each that the search proposes. `rough` takes the hurried
 * search, with one kernel for the frame. For each result it writes a line of JSON, and then the corrector's
 * views as floats, by view, channel, row and column. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "blur/kernel.h"
#include "estimate/chain.h"
#include "options/options.h"
#include "pipeline/result.h"
#include "pipeline/review.h"
#include "restore/solve.h"

static void write_views(const Views *views, const DeblurKernel *kernel)
{
    const DeblurImage *shot = views->restoration->shot;
    printf("{\"width\": %d, \"height\": %d, \"channels\": %d, \"spread\": %g, \"family\": \"%s\"}\n",
           shot->width, shot->height, shot->channels, kernel_spread(views->restoration->kernel),
           family_name(kernel->family));
    for (ViewId view = 0; view < VIEW_COUNT; view++)
        for (int c = 0; c < shot->channels; c++)
            for (int y = 0; y < shot->height; y++)
                fwrite(views_row(views, view, c, y), sizeof(float), (size_t)shot->width, stdout);
}

/* The program ends at a failure, so nothing is freed then. */
static DeblurStatus write_result(const DeblurImage *shot, const DeblurKernel *kernel, Light light,
                                 DeblurOptions options, DeblurError *error)
{
    static ObservedScene observed;
    static DeblurResult *result;
    static Views views;
    DeblurRegion frame;
    options.linear = light.linear;
    options.shoulder = light.shoulder;
    Plan plan;
    TRY(plan_restoration(&plan, &options, shot, NULL, error));
    TRY(observe_samples(&observed, &(DeblurShot){shot, kernel}, 1, &plan.observing, error));
    TRY(observe_noise_and_shifts(&observed, &plan.observing, &plan.listener, error));
    TRY(result_new(shot, plan.crop, &frame, &result, error));
    TRY(restore_scene(&observed.scene, frame, &plan.method, &plan.listener, result, error));
    const Restoration restoration = restoration_of(&observed, result->image, frame);
    if (!views_init(&views, &restoration, frame.width, frame.height) || !views_fill(&views, 0, 0))
        return FAIL_MEMORY(error);
    write_views(&views, kernel);
    views_free(&views);
    deblur_result_free(result);
    observed_free(&observed);
    return DEBLUR_OK;
}

static DeblurStatus run(int count, char **words, DeblurError *error)
{
    static DeblurImage *shot;
    static DeblurKernel *given;
    static Hypotheses hypotheses;
    static Analysis analysis;
    static SearchPlan plan;
    DeblurOptions options = *options_or_defaults(NULL);
    options.preset = strcmp(words[1], "fast") == 0   ? DEBLUR_FAST
                     : strcmp(words[1], "best") == 0 ? DEBLUR_BEST
                                                     : DEBLUR_BALANCED;
    options.refine_blur = false;
    TRY(deblur_image_load(words[0], &shot, error));
    if (count > 3) {
        TRY(deblur_kernel_load(words[2], &given, error));
        given->uncertainty = strtod(words[3], NULL);
        return write_result(shot, given, (Light){*words[4] == '1', strtod(words[5], NULL)}, options, error);
    }
    TRY(plan_search(&plan, &options, shot, error));
    plan.is_hurried = count == 3;
    plan.may_vary &= !plan.is_hurried;
    TRY(analyse(&analysis, shot, &plan, error));
    TRY(propose(&analysis, &hypotheses, error));
    for (const Hypothesis *own = hypotheses.items; own < hypotheses.items + hypotheses.count; own++)
        TRY(write_result(shot, own->kernel, light_of(own->light), options, error));
    return DEBLUR_OK;
}

int main(int count, char **arguments)
{
    DeblurError error = {.message =
                             "usage: results SHOT PRESET [rough | KERNEL UNCERTAINTY LINEAR SHOULDER]"};
    if ((count == 3 || count == 4 || count == 7) && !run(count - 1, arguments + 1, &error))
        return 0;
    fprintf(stderr, "%s\n", error.message);
    return 1;
}
