/* What the search for an unknown blur has found out so far. */
#ifndef DEBLUR_BLIND_INQUIRY_H
#define DEBLUR_BLIND_INQUIRY_H

#include "blind/candidates.h"
#include "blind/corners.h"
#include "blind/spectral.h"
#include "measure/edge_width.h"

typedef struct Inquiry {
    const Observation *shot;
    const DeblurOptions *options;
    SpectralFindings findings;
    EdgeWidths edges;
    SoftCorners corners;
    Candidates *candidates; /* NULL unless the judge was asked */
    Candidate *best;        /* of them; may be NULL */
    Progress progress;
} Inquiry;

/* One half at `sure_merit`. */
static inline double confidence_from(double merit, double sure_merit)
{
    return merit > 0 ? merit / (merit + sure_merit) : 0;
}

#endif
