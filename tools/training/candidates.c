/* usage: candidates SHOT [KERNEL...]
 * Prints a line for each candidate of the search, and each KERNEL: the scorer's features, the width, and the
 * weights. */
#include <stdio.h>

#include "blind/shake.h"
#include "blur/kernel.h"
#include "core/options.h"
#include "pipeline/observe.h"

static void print_candidate(const Candidate *candidate)
{
    for (int k = 0; k < FEATURES; k++)
        printf("%g ", candidate->score.features[k]);
    printf("; %d ;", candidate->kernel->width);
    for (size_t k = 0; k < kernel_taps(candidate->kernel); k++)
        printf(" %.4g", candidate->kernel->weights[k]);
    printf("\n");
}

static DeblurStatus run(int count, char **paths, DeblurError *error)
{
    static ObservedScene observed;
    static SpectralFindings findings;
    static Candidates candidates;
    static DeblurShot shot;
    const DeblurOptions *options = options_or_defaults(NULL);
    DeblurImage *image;
    TRY(deblur_image_load(paths[0], &image, error));
    shot.image = image;
    TRY(observe_samples(&observed, &shot, 1, options, error));
    TRY(spectral_find(&findings, observed.scene.shots, DEBLUR_ANY_BLUR, error));
    Progress progress = progress_start(options);
    TRY(candidates_look_at(&candidates, observed.scene.shots, false, error));
    TRY(shake_add_spectral(&candidates, &findings, error));
    TRY(shake_search(&candidates, NULL, &progress, error));
    TRY(shake_refine(&candidates, &progress, error));
    for (int k = 1; k < count; k++) {
        Candidate *given = candidates_append(&candidates, (Candidate){0});
        TRY(deblur_kernel_load(paths[k], &given->kernel, error));
        TRY(score_kernel(&candidates.scorer, given->kernel, 0, &given->score, error));
    }
    for (int k = 0; k < candidates.count; k++)
        print_candidate(&candidates.items[k]);
    return DEBLUR_OK;
}

int main(int count, char **arguments)
{
    DeblurError error = {.message = "usage: candidates SHOT [KERNEL...]"};
    if (count >= 2 && count <= 8 && !run(count - 1, arguments + 1, &error))
        return 0;
    fprintf(stderr, "%s\n", error.message);
    return 1;
}
