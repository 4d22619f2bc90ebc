/* What the reports know about one run. */
#ifndef DEBLUR_REPORT_ENTRY_H
#define DEBLUR_REPORT_ENTRY_H

#include "core/buffer.h"

/* Pictures for the page, as data URIs. */
typedef struct Preview {
    Buffer whole;
    Buffer detail; /* a crop at 100%; empty unless the whole was scaled down */
} Preview;

typedef struct KernelView {
    Buffer name, picture;
    char size[64]; /* in words */
    bool varies;
    Buffer outline; /* a picture of a moving subject, or empty */
} KernelView;

typedef struct Entry {
    int scene;                     /* entries of one scene follow each other, and share their plots */
    int combination, solver_index; /* in a comparison, whose entries go by solver and then by combination */
    Buffer picture, output, status, blurs, solver, message;
    /* NaN where there is none. */
    double blurred_psnr, psnr, ssim, iterations, iterations_to_target, iterations_to_exact, seconds, noise,
        expected_gain;
    bool is_doubtful; /* it got a warning */
    Buffer trace;     /* of DeblurIteration */
    Buffer kernels;   /* of KernelView */
    Preview before, after;
} Entry;

typedef struct Report {
    Entry *entries;
    int count;
    bool simulated;      /* the papers' experiment, and not photographs */
    const char *command; /* that made it */
    bool is_batch;
    bool is_for_reader; /* and not for a script, so its table need not repeat one picture's name */
} Report;

/* In the order in which they need a look. */
typedef enum Outcome { DOUBTFUL, FAILED, UNCHANGED, RESTORED, SKIPPED, OUTCOMES } Outcome;

Outcome entry_outcome(const Entry *entry);
const char *outcome_name(Outcome outcome);

Entry entry_new(void);
void entry_free(Entry *entry);

/* Whether memory ran out while it was filled. */
bool entry_failed(const Entry *entry);

/* Whether the runs a[0], a[step] and so on, `count` in all, did better than those from b: more of them exact,
 * else the exact ones sooner, else the others with a higher PSNR. A run that diverged is the worst. */
bool runs_beat(const Entry *a, const Entry *b, int count, int step);

static inline const DeblurIteration *entry_trace(const Entry *entry, int *count)
{
    *count = (int)(entry->trace.size / sizeof(DeblurIteration));
    return (const DeblurIteration *)entry->trace.bytes;
}

static inline KernelView *entry_kernels(const Entry *entry, int *count)
{
    *count = (int)(entry->kernels.size / sizeof(KernelView));
    return (KernelView *)entry->kernels.bytes;
}

/* How many entries from `first` on belong to its scene. */
int report_scene_size(const Report *report, int first);

#endif
