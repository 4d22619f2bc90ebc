/* Fills a run's entry for the reports: from its iterations, and from its result. */
#ifndef DEBLUR_BENCH_RECORD_H
#define DEBLUR_BENCH_RECORD_H

#include "core/names.h"
#include "report/entry.h"

/* What is kept beyond the figures. */
typedef struct Keeping {
    bool trace;
    bool ssim;             /* of each iterate, in that */
    bool previews;         /* for the page */
    bool exhibits;         /* for the montage */
    const char *folder;    /* for the result and its snapshots, or NULL */
    const char *snapshots; /* such as "10,100", or NULL */
} Keeping;

typedef struct Record {
    Entry *entry;
    Keeping keeping;
    double target_psnr;                 /* to note the first iteration of; 0: none */
    const DeblurImage *sharp;           /* of an experiment; otherwise NULL */
    int depth;                          /* of the pictures that are saved; 0: their own */
    const DeblurKernel *const *kernels; /* of an experiment's copies */
    DeblurError failure;                /* met during an iteration */
} Record;

/* Whether the monitor must be shown the iterates. */
static inline bool needs_iterates(Keeping keeping)
{
    return keeping.ssim || keeping.snapshots;
}

/* Refuses snapshots that are no list, have no folder, or lie beyond the run. */
DeblurStatus check_snapshots(Keeping keeping, int iterations, DeblurError *error);

/* Names the entry's output after its number, picture and solver, if there is a folder. Adds all that the run
 * will write to `paths`. */
DeblurStatus record_name_files(const Record *record, int number, bool has_floats, Names *paths,
                               DeblurError *error);

void record_iteration(Record *record, const DeblurIteration *iteration);

/* Adds a blur to the entry's list. */
DeblurStatus record_blur(const Record *record, const DeblurKernel *kernel, DeblurError *error);

/* The result's picture is as a reader of its file would see it, and shows `region` of the shots. `sharp` may
 * be NULL. */
DeblurStatus record_result(const Record *record, const DeblurResult *result, DeblurImage *const *shots,
                           int count, const DeblurImage *sharp, DeblurRegion region, DeblurError *error);

/* As the tables give it: an exact picture has a figure too. */
double finite_psnr(double psnr, const DeblurImage *sharp);

#endif
