#include "cli/flags.h"

#include "core/numeric.h"

enum {
    S = 1 << SIMULATE,
    R = 1 << RESTORE,
    C = 1 << COMPARE,
    B = 1 << BLUR,
    E = 1 << ESTIMATE,
    P = 1 << PSF,
    V = 1 << VIEW,
    SOLVING = S | R | C,
    BLURRED = SOLVING | B | P,
    ALL = (1 << COMMANDS) - 1,
};

// clang-format off
const Flag flags[] = {
    {'g', "gaussian", "[SIZE,]SIGMA", BLURRED | V, "Gaussian blur", "Blurs (repeatable, order kept)"},
    {'d', "disk", "RADIUS", BLURRED | V, "out of focus", NULL},
    {'m', "motion", "LENGTH[,ANGLE]", BLURRED | V, "straight motion, degrees counter-clockwise", NULL},
    {FLAG_MOFFAT, "moffat", "FWHM[,BETA]", BLURRED | V, "a telescope's seeing; beta is 2.5 unless given. An ellipse: 5x3,2.5,30", NULL},
    {'k', "kernel", "FILE", BLURRED | V, "a measured kernel: a matrix, a picture or a grid", NULL},
    {FLAG_AUTO, "auto", "[=FAMILY]", R | E | V, "find it: gaussian, disk, motion, moffat, shake", NULL},
    {FLAG_UNIFORM, "uniform", NULL, R | E, "with --auto: one blur for the whole frame", NULL},
    {FLAG_ESTIMATE_FROM, "estimate-from", "WxH+X+Y", R | V, "with --auto: find the blur in this part", NULL},
    {FLAG_TRACE, "trace", "LENGTH[,ANGLE]", R | E | V, "with --auto: start from a streak that you measured", NULL},
    {FLAG_GUESS, "guess", "N", R, "with --auto: take its Nth best guess, sure or not", NULL},

    {FLAG_PRESET, "preset", "NAME", SOLVING | V, "fast, balanced (default) or best", "Restoring"},
    {FLAG_STRENGTH, "strength", "X", SOLVING | V, "more or less smoothing than 1", NULL},
    {FLAG_AMOUNT, "amount", "X", R | V, "how far to go from the shot toward the result (1)", NULL},
    {FLAG_CORRECT, "correct", NULL, R | V, "run the learned corrector, as --auto does", NULL},
    {FLAG_NO_CORRECT, "no-correct", NULL, R | V, "keep the solver's own result, with --auto too", NULL},
    {FLAG_NOISE, "noise", "SIGMA", SOLVING | B, "0-255 units: to add, or to assume in restore", NULL},
    {FLAG_SEED, "seed", "N", SOLVING | B, "of the added noise (1)", NULL},
    {FLAG_BOUNDARY, "boundary", "KIND", SOLVING | B, "periodic, or free (the default in restore)", NULL},
    {FLAG_LINEAR, "linear", NULL, SOLVING | B | E | V, "work in linear light on sRGB pictures", NULL},
    {FLAG_SHOULDER, "shoulder", "H", R | E, "likewise, where the camera pressed its highlights together", NULL},
    {FLAG_NO_LINEAR, "no-linear", NULL, R | E | V, "never do so, whatever --auto would choose", NULL},
    {FLAG_CROP, "crop", "WxH+X+Y", R | E, "write one region only", NULL},
    {FLAG_REGION, "region", "WxH+X+Y", R | E | V, "only this part is blurred; the rest stays", NULL},
    {FLAG_MASK, "mask", "FILE", R | E, "the same for the white part of a picture", NULL},
    {FLAG_WHITE, "white", "VALUE", R | E, "where the sensor clips, such as 4095 (found)", NULL},
    {FLAG_NO_ALIGN, "no-align", NULL, R, "the shots line up and share one exposure", NULL},
    {FLAG_EXACT_BLUR, "exact-blur", NULL, BLURRED | V, "never correct a blur or tidy a kernel file", NULL},
    {FLAG_TILE, "tile", "SIZE", SOLVING, "side of a tile; 0: none (automatic)", NULL},

    {'s', "solver", "NAME", SOLVING, "see \"deblur help solvers\"; a list in compare", "Solvers"},
    {FLAG_PRIOR, "prior", "NAME[:WEIGHT]", SOLVING, "none, box, l1, tv, dct, bm3d or learned", NULL},
    {FLAG_PLAIN, "plain", NULL, SOLVING, "the iteration as published", NULL},
    {FLAG_SET, "set", "NAME=VALUE", SOLVING, "one solver parameter", NULL},
    {'n', "iterations", "N", SOLVING, "run N iterations", NULL},
    {FLAG_TOLERANCE, "tolerance", "T", SOLVING, "stop at a step shorter than T", NULL},
    {FLAG_TARGET_PSNR, "target-psnr", "DB", SOLVING, "stop at this PSNR; compare only notes when", NULL},
    {FLAG_COMBINATIONS, "combinations", "LIST", C, "which blurs to combine, such as 1,2,1+2", NULL},

    {FLAG_DEPTH, "depth", "8|16|32", SOLVING | B, "bits per sample (the input's)", "Output"},
    {FLAG_JPEG_QUALITY, "jpeg-quality", "Q", S | R | B, "from 1 to 100 (95); also of WebP and AVIF", NULL},
    {FLAG_STRIP, "strip", NULL, S | R | B, "write no metadata but the colour profile", NULL},
    {FLAG_OVERWRITE, "overwrite", NULL, BLURRED | E, "keep no backup of a picture that is replaced", NULL},
    {FLAG_REFERENCE, "reference", "SHARP", R, "report PSNR against it; a folder in a batch", NULL},
    {FLAG_LOG, "log", "FILE.csv", SOLVING, "one row per iteration", NULL},
    {FLAG_CSV, "csv", "FILE", SOLVING, "one row per run or file", NULL},
    {FLAG_REPORT, "report", "FILE.html", SOLVING, "a page with pictures and plots", NULL},
    {FLAG_PLOT, "plot", "FILE.svg", SOLVING, "the PSNR plot alone", NULL},
    {FLAG_SAVE_BLURRED, "save-blurred", "DIR", S, "keep the blurred copies", NULL},
    {FLAG_SAVE_KERNEL, "save-kernel", "FILE", R | E, "keep the estimated kernel, for -k", NULL},
    {FLAG_SAVE_GRID, "save-grid", "FILE.csv", R | E, "the same with all the kernels, if it varies", NULL},
    {FLAG_SAVE_MASK, "save-mask", "FILE", R | E, "keep a moving subject's outline, for --mask", NULL},

    {'o', "output-dir", "DIR", R, "restore each file on its own into DIR", "Batches"},
    {FLAG_RECURSIVE, "recursive", NULL, R, "go into folders, and keep their layout", NULL},
    {FLAG_MANIFEST, "manifest", "FILE.csv", R, "rows of output, shots and blurs", NULL},
    {FLAG_FORMAT, "format", "ENDING", R, "png, jpg, tif, webp, avif or fits (each input's)", NULL},
    {FLAG_SKIP_EXISTING, "skip-existing", NULL, R, "leave finished outputs alone", NULL},
    {FLAG_SHARD, "shard", "I/N", R, "do part I of N, counted from 1", NULL},
    {FLAG_SHARE_REPORTS, "share-reports", NULL, R, "the shards fill one --csv and one --log", NULL},

    {FLAG_NO_BROWSER, "no-browser", NULL, V, "only print the page's address", "Viewing"},

    {'j', "threads", "N", ALL, "how many to use (OMP_NUM_THREADS, or all)", "General"},
    {'q', "quiet", NULL, ALL, "no notes, progress, iterations or summary", NULL},
    {'v', "verbose", NULL, R, "print each iteration on a terminal too", NULL},
    {'h', "help", NULL, ALL, "show this help", NULL},
    {FLAG_VERSION, "version", NULL, ALL, "show the version", NULL},
};
// clang-format on

const int flag_count = LENGTH(flags);
