#include "blind/candidates.h"

#include <assert.h>

#include "blind/linear_light.h"

DeblurStatus candidates_look_at(Candidates *candidates, const Observation *shot, bool linear,
                                DeblurError *error)
{
    scorer_free(&candidates->scorer);
    pyramid_free(&candidates->pyramid);
    candidates->scorer.count = candidates->pyramid.count = 0;
    candidates->linear = linear;
    Observation seen = *shot;
    WorkingCopy copy = {0};
    DeblurStatus status = linear ? see_in_linear_light(shot, &seen, &copy, error) : DEBLUR_OK;
    if (!status)
        status = pyramid_build(&candidates->pyramid, &seen, error);
    deblur_image_free(copy.owned);
    return status ? status : scorer_init(&candidates->scorer, &candidates->pyramid, error);
}

void candidates_free(Candidates *candidates)
{
    for (int k = 0; k < candidates->count; k++) {
        deblur_kernel_free(candidates->items[k].kernel);
        deblur_kernel_free(candidates->items[k].track.kernel);
    }
    scorer_free(&candidates->scorer);
    pyramid_free(&candidates->pyramid);
}

Candidate *candidates_append(Candidates *candidates, Candidate candidate)
{
    assert(candidates->count < MAX_CANDIDATES);
    candidate.linear = candidates->linear;
    candidates->items[candidates->count] = candidate;
    return &candidates->items[candidates->count++];
}

DeblurStatus candidates_add(Candidates *candidates, DeblurKernel *kernel, double evidence, DeblurError *error)
{
    Candidate *added = candidates_append(candidates, (Candidate){kernel});
    TRY(score_kernel(&candidates->scorer, kernel, evidence, &added->score, error));
    candidates_sort(candidates);
    return DEBLUR_OK;
}

void candidates_sort(Candidates *candidates)
{
    Candidate *items = candidates->items;
    for (int k = 1; k < candidates->count; k++)
        for (int place = k; place > 0 && items[place].score.gain > items[place - 1].score.gain; place--) {
            const Candidate better = items[place];
            items[place] = items[place - 1];
            items[place - 1] = better;
        }
}
