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

/* One iteration; see DeblurIteration. */
typedef struct TracePoint {
    int index;
    double psnr, ssim, cauchy_error, figure_error, residual, seconds;
} TracePoint;

/* A picture that is kept for the montage. */
typedef struct Exhibit {
    enum { EXHIBIT_ORIGINAL, EXHIBIT_BLURRED, EXHIBIT_RESULT, EXHIBIT_ROLES } role;
    Buffer label;
    double psnr;
    DeblurImage *image;
} Exhibit;

typedef struct Entry {
    int scene; /* entries of one scene follow each other, and share their plots */
    /* Runs that differ only in their picture and their seed have one setup and one variant, and share a mean.
     */
    int setup, variant, seed_index;
    Buffer setup_name,
        variant_name; /* the blurs and the solver, each with what else tells it from the others */
    Buffer picture, output, status, blurs, solver, message;
    /* The conditions, as their flags would give them. `form` is in words. */
    Buffer form, plain, prior, added_noise, boundary, seed, parameters, other_flags;
    /* NaN where there is none. */
    double blurred_psnr, psnr, ssim, iterations, iterations_to_target, iterations_to_exact, seconds, noise,
        expected_gain, iterate_psnr, psnr_deviation;
    bool is_mean;
    bool is_doubtful; /* it got a warning */
    Buffer trace;     /* of TracePoint */
    Buffer exhibits;  /* of Exhibit */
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

/* An exact run beats any other, and one that was exact later. The rest go by their PSNR, and one that failed
 * is the worst. */
bool run_beats(const Entry *a, const Entry *b);

static inline const TracePoint *entry_trace(const Entry *entry, int *count)
{
    *count = (int)(entry->trace.size / sizeof(TracePoint));
    return (const TracePoint *)entry->trace.bytes;
}

static inline Exhibit *entry_exhibits(const Entry *entry, int *count)
{
    *count = (int)(entry->exhibits.size / sizeof(Exhibit));
    return (Exhibit *)entry->exhibits.bytes;
}

static inline double entry_number(const Entry *entry, size_t offset)
{
    return *(const double *)((const char *)entry + offset);
}

static inline const char *entry_text(const Entry *entry, size_t offset)
{
    return buffer_text((const Buffer *)((const char *)entry + offset));
}

static inline KernelView *entry_kernels(const Entry *entry, int *count)
{
    *count = (int)(entry->kernels.size / sizeof(KernelView));
    return (KernelView *)entry->kernels.bytes;
}

/* How many entries from `first` on belong to its scene. */
int report_scene_size(const Report *report, int first);

/* One sentence with the form of the iteration, the prior, the noise and the boundary of these runs. */
void append_conditions(Buffer *out, const Entry *entries, int count);

/* "3 restored, 0 unchanged, ...", as the summary and the page both have it. */
void append_outcome_counts(Buffer *out, const Entry *entries, int count);

#endif
