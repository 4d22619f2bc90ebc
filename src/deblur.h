/* deblur: restores blurred pictures.
 *
 * A function that can fail returns a status and, when `error` is not NULL, describes the failure there.
 * Its outputs are then NULL. The library never prints and never exits. Calls that share no writable
 * object may run in several threads at once.
 *
 * Structures that the library allocates may grow at their end: never declare or copy one yourself. */
#ifndef DEBLUR_H
#define DEBLUR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#pragma GCC visibility push(default)
#endif

#define DEBLUR_MAX_PIXELS 1000000000
#define DEBLUR_MAX_SIDE 1000000
#define DEBLUR_MAX_KERNEL_SIDE 1025
#define DEBLUR_MAX_SHOTS 64
#define DEBLUR_MAX_GRID_SIDE 64

const char *deblur_version(void);

/* ---- Errors ---- */

typedef enum DeblurStatus {
    DEBLUR_OK,
    DEBLUR_ERROR_ARGUMENT, /* a parameter is out of range or cannot be parsed */
    DEBLUR_ERROR_IO,       /* a file cannot be read or written */
    DEBLUR_ERROR_DATA,     /* the input is corrupt, unsupported or inconsistent */
    DEBLUR_ERROR_LIMIT,    /* the input is past a limit above, or past the available memory */
    DEBLUR_ERROR_DIVERGED,
    DEBLUR_CANCELLED
} DeblurStatus;

typedef struct DeblurError {
    DeblurStatus status;
    char message[1024];
} DeblurError;

/* ---- Options ---- */

typedef struct DeblurImage DeblurImage;

typedef enum DeblurPreset { DEBLUR_FAST, DEBLUR_BALANCED, DEBLUR_BEST } DeblurPreset;

typedef enum DeblurBoundary {
    DEBLUR_BOUNDARY_DEFAULT, /* periodic where the library makes the blur, free in deblur_restore */
    DEBLUR_PERIODIC,
    DEBLUR_FREE
} DeblurBoundary;

typedef enum DeblurFamily {
    DEBLUR_ANY_BLUR,
    DEBLUR_NO_BLUR,
    DEBLUR_GAUSSIAN,
    DEBLUR_DISK,
    DEBLUR_MOTION,
    DEBLUR_SHAKE, /* any shape: a measured or free-form kernel */
    DEBLUR_MOFFAT
} DeblurFamily;

/* Whether the learned corrector runs on the solver's result. */
typedef enum DeblurCorrection {
    DEBLUR_CORRECT_IF_FOUND, /* only under a blur that was estimated or has an uncertainty, and not on stars
                              */
    DEBLUR_CORRECT,
    DEBLUR_NO_CORRECTION
} DeblurCorrection;

typedef struct DeblurRegion {
    int x, y, width, height;
} DeblurRegion;

typedef struct DeblurSetting {
    const char *name;
    double value;
} DeblurSetting;

/* A whole sequence of a method, such as {"a_n", "1 / (100 * n + 1)"}. A list of them ends with zeros. */
typedef struct DeblurFormula {
    const char *name;
    const char *text;
} DeblurFormula;

typedef struct DeblurIteration {
    int index;           /* 0 is the starting point */
    double psnr;         /* dB; NaN without a sharp picture */
    double cauchy_error; /* the norm of the last step */
    double figure_error; /* the distance to the sharp picture; NaN without one */
    double residual;     /* RMS of A x - b; NaN when there is a sharp picture */
    double seconds;
    bool exact; /* in deblur_simulate: saved with 8 or 16 bits, it would be the sharp picture in every sample
                 */
    const DeblurImage *image; /* with the option shows_iterates, during the call; otherwise NULL */
} DeblurIteration;

/* Pointers are borrowed. Callbacks may come from any thread, but one at a time. */
typedef struct DeblurOptions {
    DeblurPreset preset;
    double strength;     /* more or less smoothing than the default of 1 */
    const char *solver;  /* NULL: viscosity in deblur_simulate, forward-backward in deblur_restore */
    const char *prior;   /* NULL: the preset's, or none when plain or free of noise */
    double prior_weight; /* 0: automatic */
    bool plain;          /* the iteration as published */
    const DeblurSetting *settings;
    int setting_count;

    int iterations;     /* negative: automatic */
    double tolerance;   /* stop once the Cauchy error is below this; 0: never */
    double target_psnr; /* stop once the PSNR reaches this; 0: never */

    double noise; /* standard deviation in 0-255 units; negative: none added, and estimated to restore */
    uint64_t seed;
    DeblurBoundary boundary;
    bool linear;                  /* the blur acts on linear light, and the samples are sRGB */
    bool align;                   /* estimate shift and exposure between shots */
    bool refine_blur;             /* correct a disk or a motion, and tidy a measured kernel */
    DeblurRegion crop;            /* a width of 0 means the whole picture */
    int tile_size;                /* side of the working area; 0: automatic, negative: never tile */
    DeblurFamily family;          /* what deblur_estimate looks for */
    const DeblurImage *reference; /* for reporting and target_psnr only */

    int depth; /* of saved pictures: 8, 16 or 32; 0: the picture's own */
    int jpeg_quality;

    void *context;
    bool (*progress)(void *context, double fraction); /* return false to cancel */
    void (*monitor)(void *context, const DeblurIteration *iteration);
    void (*note)(void *context, const char *text);

    /* Where the sensor clips, as the file counts: up to 255 at depth 8, and 65535 at 16. 0: found from the
     * data. */
    double white;
    /* The part that is blurred; the rest stays as it is. With both, it is the mask's white inside the region.
     */
    DeblurRegion region;     /* a width of 0 means the whole picture */
    const DeblurImage *mask; /* of the shot's size, or NULL; grey blends */

    bool uniform; /* deblur_estimate looks for one blur for the whole frame */

    DeblurCorrection correction;
    /* Is told what a user must not miss, such as light that was lost. NULL: `note` is. */
    void (*warning)(void *context, const char *text);

    double
        amount; /* how far deblur_restore goes from the shot toward the result, up to 2; 1 is all the way */
    bool never_linear; /* stay on the file's own samples, whatever an estimate or a raw file would choose */
    /* A rough guess, such as a traced streak, which deblur_estimate refines in place of a search. May be
     * NULL. */
    const struct DeblurKernel *start;
    /* With `linear`: the camera took light x to (1 + h) x / (1 + h x) before the file's curve. This is h. */
    double shoulder;
    bool strip; /* save no metadata but the colour profile */

    const DeblurFormula *formulas; /* may be NULL */
    /* Where deblur_simulate starts. With neither, at the mean of the blurred copies. */
    bool starts_at_zero;
    const DeblurImage *starting_picture;
    bool shows_iterates; /* to the monitor; the picture is then not cut into tiles */
} DeblurOptions;

/* Returns the defaults, or NULL without memory. Wherever options are taken, NULL means the defaults. */
DeblurOptions *deblur_options_new(void);
void deblur_options_free(DeblurOptions *options);
DeblurStatus deblur_options_check(const DeblurOptions *options, DeblurError *error);

/* ---- Pictures ---- */

struct DeblurImage {
    int width, height;
    int channels;   /* 1 or 3 */
    int depth;      /* bits per sample of the file it came from: 8, 16, or 32 for floats */
    float *samples; /* samples[(channel * height + y) * width + x], black 0 and white 1 */
    float *alpha;   /* one plane, or NULL */
    struct DeblurMetadata *metadata;
};

/* A black picture of depth 32. Set the depth to 8 or 16 when its samples were rounded to that. */
DeblurStatus deblur_image_new(int width, int height, int channels, DeblurImage **image, DeblurError *error);
void deblur_image_free(DeblurImage *image);

/* The format is told by content. The path "-" is standard input. */
DeblurStatus deblur_image_load(const char *path, DeblurImage **image, DeblurError *error);
DeblurStatus deblur_image_decode(const void *bytes, size_t size, DeblurImage **image, DeblurError *error);

/* The format follows the ending, and "-" is standard output. The file appears whole or not at all. */
DeblurStatus deblur_image_save(const DeblurImage *image, const char *path, const DeblurOptions *options,
                               DeblurError *error);

typedef struct DeblurMetrics {
    double psnr, ssim, snr;
} DeblurMetrics;

DeblurStatus deblur_metrics(const DeblurImage *reference, const DeblurImage *image, DeblurMetrics *metrics,
                            DeblurError *error);

/* ---- Kernels ---- */

typedef struct DeblurKernel {
    int width, height; /* the centre is at (height / 2, width / 2) */
    double *weights;   /* row by row; they sum to 1 */
    DeblurFamily family;
    double size, angle; /* sigma, radius, length or FWHM, and their degrees; otherwise 0 */
    char *label;        /* the flag that makes it, such as "-d 6" */
    double beta;        /* of a Moffat profile; otherwise 0 */
    /* From 0 for a given kernel to 1 for a guess. deblur_restore smooths more for it, and corrects the
     * result.
     */
    double uncertainty;
    /* A blur that varies over the frame has columns x rows kernels, row by row, spread evenly from corner to
     * corner. The fields above then describe the main one, in a frame that fits them all. Otherwise these are
     * 0 and NULL. */
    int columns, rows;
    struct DeblurKernel **grid;
    /* White where a moving subject has this blur, in a shot that is otherwise sharp. NULL: the whole frame
     * has it. */
    DeblurImage *subject;
} DeblurKernel;

/* A size of 0 covers three sigma each way. Angles are degrees counter-clockwise. */
DeblurStatus deblur_kernel_gaussian(int size, double sigma, DeblurKernel **kernel, DeblurError *error);
DeblurStatus deblur_kernel_disk(double radius, DeblurKernel **kernel, DeblurError *error);
DeblurStatus deblur_kernel_motion(double length, double angle, DeblurKernel **kernel, DeblurError *error);
/* (1 + r^2 / alpha^2)^-beta, with this full width at half maximum. A beta of 0 means 2.5. */
DeblurStatus deblur_kernel_moffat(double fwhm, double beta, DeblurKernel **kernel, DeblurError *error);
/* For trailed stars. The angle is that of the longer axis. */
DeblurStatus deblur_kernel_elliptical_moffat(double fwhm, double minor_fwhm, double beta, double angle,
                                             DeblurKernel **kernel, DeblurError *error);
DeblurStatus deblur_kernel_new(int width, int height, const double *weights, DeblurKernel **kernel,
                               DeblurError *error);
/* A blur that varies: each pixel blends the results of the nearest four kernels, which are copied. */
DeblurStatus deblur_kernel_grid(int columns, int rows, const DeblurKernel *const *kernels,
                                DeblurKernel **kernel, DeblurError *error);
/* `text` is the value of the family's flag: "9,4", "6", "21,11", or a path for DEBLUR_SHAKE. */
DeblurStatus deblur_kernel_parse(DeblurFamily family, const char *text, DeblurKernel **kernel,
                                 DeblurError *error);
/* A text matrix, a picture or a saved grid, taken as it is. */
DeblurStatus deblur_kernel_load(const char *path, DeblurKernel **kernel, DeblurError *error);
/* The same for a picture of a bead or a star, a kernel with its centre in the corner, or one padded with
 * zeros. The options' `note` is told what was done. Without `refine_blur`, nothing is. */
DeblurStatus deblur_kernel_load_measured(const char *path, const DeblurOptions *options,
                                         DeblurKernel **kernel, DeblurError *error);
/* Of a blur that varies, the first saves the main kernel, and the second all of them, as text. */
DeblurStatus deblur_kernel_save(const DeblurKernel *kernel, const char *path, DeblurError *error);
DeblurStatus deblur_kernel_save_grid(const DeblurKernel *kernel, const char *path, DeblurError *error);
/* The one blur that equals all of `kernels` in turn. At most one of them may vary. */
DeblurStatus deblur_kernel_compose(const DeblurKernel *const *kernels, int count, DeblurKernel **kernel,
                                   DeblurError *error);
void deblur_kernel_free(DeblurKernel *kernel);

/* ---- Blurring and restoring ---- */

typedef struct DeblurShot {
    const DeblurImage *image;
    const DeblurKernel *kernel;
} DeblurShot;

typedef struct DeblurResult {
    DeblurImage *image;
    int iterations;
    double seconds;
    double noise[DEBLUR_MAX_SHOTS]; /* of each shot, in 0-255 units */
    /* Where each shot shows the first one's content, in pixels, and how much brighter. */
    double shift_x[DEBLUR_MAX_SHOTS], shift_y[DEBLUR_MAX_SHOTS], exposure[DEBLUR_MAX_SHOTS];
    DeblurImage *blurred[DEBLUR_MAX_SHOTS]; /* the shots that deblur_simulate made */
    /* What deblur_restore found in each shot. */
    double white[DEBLUR_MAX_SHOTS];     /* in the units of the option; INFINITY if nothing clips */
    size_t left_out[DEBLUR_MAX_SHOTS];  /* pixels that are dead, hot or NaN, or part of a stamp or a frame */
    bool noise_grows[DEBLUR_MAX_SHOTS]; /* with the light; `noise` is then that at the mean light */
    double held_back;                   /* the share of the picture where the corrector gave the shot back */
    /* How each shot lies against the first. */
    double turn[DEBLUR_MAX_SHOTS];  /* degrees counter-clockwise; 0 if a shift lines it up */
    double moved[DEBLUR_MAX_SHOTS]; /* the share of it that shows something else, and is not used */
    bool stray[DEBLUR_MAX_SHOTS];   /* it does not show the same scene, and none of it is used */
    bool unchanged;                 /* the picture is the first shot, since no sure blur was found */
    /* What the picture should gain over the first shot, in dB, as told without the sharp one. NaN if that was
     * not checked, as for stars or a plain run. */
    double expected_gain;
    bool corrected;
    /* In a field of stars or beads: the share of them that lost height, and the share of their light that was
     * lost, or gained if it is negative. Otherwise 0. */
    double faded_stars, lost_starlight;
} DeblurResult;

void deblur_result_free(DeblurResult *result);

/* Convolves, then adds the options' noise. */
DeblurStatus deblur_blur(const DeblurImage *sharp, const DeblurKernel *kernel, const DeblurOptions *options,
                         DeblurImage **blurred, DeblurError *error);

/* Restores one scene, framed as in the first shot. A pixel with a NaN or infinite sample is missing. */
DeblurStatus deblur_restore(const DeblurShot *shots, int count, const DeblurOptions *options,
                            DeblurResult **result, DeblurError *error);

/* The papers' experiment: blurs `sharp` once per kernel, and restores it from all the copies. */
DeblurStatus deblur_simulate(const DeblurImage *sharp, const DeblurKernel *const *kernels, int count,
                             const DeblurOptions *options, DeblurResult **result, DeblurError *error);

typedef struct DeblurEstimate {
    DeblurKernel *kernel; /* a single 1 when the family is DEBLUR_NO_BLUR */
    DeblurFamily family;
    double noise;         /* in 0-255 units */
    double confidence;    /* from 0 to 1; see docs/unknown-blur.md */
    bool sure;            /* otherwise the kernel is a guess that should not be restored with */
    bool linear;          /* the shot fits linear light better: restore it with that option */
    double expected_gain; /* in dB, of restoring and correcting; the confidence follows from it */
    int stars; /* that the kernel was fitted to. If there are any, the confidence follows from them instead.
                */
    struct DeblurEstimate *runner_up; /* the next best guess, which is freed with this one; may be NULL */
    const struct DeblurEvidence *evidence; /* the library's own */
    double shoulder;                       /* of the camera's curve, for the option of that name */
} DeblurEstimate;

/* Finds the blur from the shot alone. */
DeblurStatus deblur_estimate(const DeblurImage *shot, const DeblurOptions *options, DeblurEstimate **estimate,
                             DeblurError *error);
/* The same for each shot of a scene. Several shots get one kernel each, and never a grid. */
DeblurStatus deblur_estimate_shots(const DeblurImage *const *shots, int count, const DeblurOptions *options,
                                   DeblurEstimate **estimates, DeblurError *error);
void deblur_estimate_free(DeblurEstimate *estimate);

/* Restores as --auto does: in the light that the estimates ask for, and only if one of them is sure of a
 * blur. Otherwise the result is `unchanged`. */
DeblurStatus deblur_restore_estimated(const DeblurImage *const *shots, const DeblurEstimate *const *estimates,
                                      int count, const DeblurOptions *options, DeblurResult **result,
                                      DeblurError *error);

/* ---- The solvers on problems of your own: find x with 0 in F_i x + G_i x and S_i x = x for every i ---- */

typedef struct DeblurTerm {
    double weight;
    const void *vector;
} DeblurTerm;

/* A real Hilbert space. Start this structure, DeblurOperator and DeblurProblem from zeros. */
typedef struct DeblurSpace {
    void *context;
    void *(*create)(void *context); /* NULL without memory */
    void (*destroy)(void *context, void *vector);
    /* out = the sum of the terms, of which it may be one */
    void (*combine)(void *context, void *out, const DeblurTerm *terms, int count);
    double (*inner)(void *context, const void *x, const void *y);
    double (*distance)(void *context, const void *x, const void *y);
    void *reserved[4];
} DeblurSpace;

/* Vectors are arrays of `dimension` doubles, and <x, y> = weight * sum x[k] y[k]: R^n for a weight of 1,
 * and the midpoint rule on L^2 for the width of a cell. */
typedef struct DeblurEuclidean {
    size_t dimension;
    double weight;
} DeblurEuclidean;

/* The space borrows `shape`. */
DeblurSpace deblur_euclidean_space(DeblurEuclidean *shape);

/* No `out` is the same vector as an input. Only `forward` is required. */
typedef struct DeblurOperator {
    void *context;
    void (*forward)(void *context, void *out, const void *x); /* F x */
    void (*resolve)(void *context, double step, void *x);     /* x = (I + step G)^-1 x; NULL: G = 0 */
    void (*map)(void *context, void *out, const void *x);     /* S x; NULL: forward-backward, step 1 / L */
    double lipschitz;                                         /* L; 0: unknown */
    /* Short cuts for an affine F x = H x - c with G = 0. Give both or neither.
     * norms = {|F x|, |H F x|}, and out = x - step F(x - step F x). */
    void (*affine_norms)(void *context, const void *x, double norms[2]);
    void (*affine_extragradient)(void *context, double step, void *out, const void *x);
    const struct DeblurFusedSteps *fused; /* the library's own; leave it NULL */
    void *reserved[3];
} DeblurOperator;

/* Which column of a parameter's defaults applies. */
typedef enum DeblurDefaults { DEBLUR_PUBLISHED, DEBLUR_PRECONDITIONED, DEBLUR_DENOISING } DeblurDefaults;

/* One term of a method's parameter sequence; docs/solvers.md has the names. */
typedef struct DeblurSequenceTerm {
    const char *name;
    int n;            /* from 1 */
    int index;        /* the operator, for "weight" */
    double last_step; /* |x_n - x_{n-1}| */
    double value;     /* what the method would use */
} DeblurSequenceTerm;

typedef struct DeblurProblem {
    DeblurSpace space;
    const DeblurOperator *operators;
    int count;
    bool parallel; /* different operators, and the space, may be called from several threads at once */
    /* For methods that take one operator. NULL: the mean of the F_i, with the first resolvent. */
    const DeblurOperator *mean;

    const DeblurSetting *settings;
    int setting_count;
    DeblurDefaults defaults;
    int iterations;       /* at most */
    const void *previous; /* x_0 of an inertial method; NULL: the starting point */
    /* What the vanishing term pulls toward. NULL: 0 for a contraction, the start for a Halpern step. */
    const void *anchor;
    int half_space_limit; /* how many `hybrid` keeps unless its setting says; 0: all */

    /* All optional. */
    void *context;
    void (*contraction)(void *context, void *out, const void *x); /* NULL: scales about the anchor */
    double (*sequence)(void *context, const DeblurSequenceTerm *term);
    void (*prepare)(void *context, int n, const void *x); /* before iteration n, from 1 */
    /* After `done` iterations, from 0. `x` keeps its value through the next call. Return false to stop. */
    bool (*monitor)(void *context, int done, const void *x, double last_step);
    const DeblurFormula *formulas;
    void *reserved[7];
} DeblurProblem;

/* `x` holds the starting point and receives the last iterate. */
DeblurStatus deblur_solve(const char *solver, const DeblurProblem *problem, void *x, DeblurError *error);

/* Replaces x by its nearest point with <normals[k], x> <= bounds[k] for every k. */
DeblurStatus deblur_project(const DeblurSpace *space, const void *const *normals, const double *bounds,
                            int count, void *x, DeblurError *error);

typedef struct DeblurParameter {
    const char *name;
    const char *meaning;
    double defaults[3]; /* by DeblurDefaults */
    const char *range;  /* an interval such as "(0, 1]", or "{1, 64}" for the integers from 1 to 64 */
} DeblurParameter;

typedef struct DeblurSolverInfo {
    const char *name;
    const char *summary;
    const DeblurParameter *parameters;
    int parameter_count;
} DeblurSolverInfo;

/* NULL past the last solver. */
const DeblurSolverInfo *deblur_solver_info(int index);

#if defined(__GNUC__)
#pragma GCC visibility pop
#endif

#ifdef __cplusplus
}
#endif

#endif
