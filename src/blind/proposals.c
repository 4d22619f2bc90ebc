#include "blind/proposals.h"

#include <math.h>

#include "blind/kernel_shape.h"
#include "blur/kernel.h"

static bool is_like(Proposal a, Proposal b)
{
    const double alike = 0.9, other_spread = 0.2; /* the second as a logarithm; it tells a haze about one core */
    return a.linear == b.linear && a.kernel->family == b.kernel->family && !a.kernel->grid == !b.kernel->grid &&
           !a.kernel->subject == !b.kernel->subject && kernel_likeness(a.kernel, b.kernel) > alike &&
           fabs(log(kernel_spread(a.kernel) / kernel_spread(b.kernel))) < other_spread;
}

void proposals_add(Proposals *proposals, Proposal proposal)
{
    bool is_wanted = proposals->count < MOST_PROPOSALS;
    for (int k = 0; is_wanted && k < proposals->count; k++)
        is_wanted = !is_like(proposals->items[k], proposal);
    if (is_wanted)
        proposals->items[proposals->count++] = proposal;
    else
        deblur_kernel_free(proposal.kernel);
}

void proposals_free(Proposals *proposals)
{
    for (int k = 0; k < proposals->count; k++)
        deblur_kernel_free(proposals->items[k].kernel);
    proposals->count = 0;
}
