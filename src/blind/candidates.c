#include "blind/candidates.h"

#include <assert.h>

DeblurStatus candidates_init(Candidates *candidates, const Observation *shot, DeblurError *error)
{
    candidates->count = candidates->judge.count = 0;
    TRY(pyramid_build(&candidates->pyramid, shot, error));
    return judge_init(&candidates->judge, &candidates->pyramid, error);
}

void candidates_free(Candidates *candidates)
{
    for (int k = 0; k < candidates->count; k++) {
        deblur_kernel_free(candidates->items[k].kernel);
        deblur_kernel_free(candidates->items[k].track.kernel);
    }
    judge_free(&candidates->judge);
    pyramid_free(&candidates->pyramid);
}

Candidate *candidates_append(Candidates *candidates, Candidate candidate)
{
    assert(candidates->count < MAX_CANDIDATES);
    candidates->items[candidates->count] = candidate;
    return &candidates->items[candidates->count++];
}

DeblurStatus candidates_add(Candidates *candidates, DeblurKernel *kernel, double evidence, DeblurError *error)
{
    Candidate *added = candidates_append(candidates, (Candidate){kernel});
    return judge_kernel(&candidates->judge, kernel, evidence, &added->verdict, error);
}

void candidates_sort(Candidates *candidates)
{
    Candidate *items = candidates->items;
    for (int k = 1; k < candidates->count; k++)
        for (int place = k; place > 0 && items[place].verdict.gain > items[place - 1].verdict.gain; place--) {
            const Candidate better = items[place];
            items[place] = items[place - 1];
            items[place - 1] = better;
        }
}
