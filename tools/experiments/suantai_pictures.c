/* Suantai, Peeyada, Yambangwai and Cholamjiak (2020): the pictures, run as "deblur compare" runs them. */
#include <stdio.h>

#include "bench/bench.h"
#include "options/options.h"
#include "report/montage.h"
#include "report/plot.h"
#include "trial.h"

typedef struct Study {
    const char *picture, *heading, *titles;
    double mark; /* in dB */
    int papers_counts[7];
    double papers_psnr[7];
    DeblurRegion inset;
    const char *montage, *cauchy_plot, *figure_plot, *psnr_plot;
} Study;

static const Study studies[] = {
    {"camera.png",
     "Grey: camera.png; A1 is Gaussian, A2 the disk, A3 motion",
     "Blurs | dB after 10,000 | Iterations to 24 dB | To 29 dB",
     24,
     {4921, 2775, 801, 975, 446, 538, 411},
     {24.707, 26.479, 29.508, 28.596, 32.372, 33.477, 34.418},
     {200, 100, 120, 120},
     "suantai-2020-grey-pictures.pdf",
     "suantai-2020-figure-30.pdf",
     "suantai-2020-figure-31.pdf",
     "suantai-2020-figure-32.pdf"},
    {"astronaut.png",
     "RGB: astronaut.png",
     "Blurs | dB after 10,000 | Iterations to 23 dB | To 29 dB",
     23,
     {8110, 2993, 788, 1274, 483, 514, 415},
     {23.229, 25.292, 28.533, 27.035, 31.057, 32.490, 33.636},
     {175, 75, 100, 100},
     "suantai-2020-rgb-pictures.pdf",
     "suantai-2020-figure-33.pdf",
     "suantai-2020-figure-34.pdf",
     "suantai-2020-figure-35.pdf"},
};

/* From which the PSNR stays at the mark or above; infinite if it ends below. */
static double iterations_to(const Entry *run, double mark)
{
    int count;
    const TracePoint *trace = entry_trace(run, &count);
    double reached = INFINITY;
    for (int k = count - 1; k >= 0 && trace[k].psnr >= mark; k--)
        reached = trace[k].index;
    return reached;
}

static void print_rows(const Study *study, const Entry *runs)
{
    print_table(study->heading, study->titles);
    for (int row = 0; row < 7; row++) {
        print_subset(subsets[row]);
        printf("| %.2f (%.2f) ", runs[row].iterate_psnr, study->papers_psnr[row]);
        print_count(iterations_to(&runs[row], study->mark), study->papers_counts[row]);
        print_count(iterations_to(&runs[row], 29), 0);
        end_row();
    }
}

static void save_figures(const Study *study, const Report *report)
{
    DeblurError error;
    check(montage_save(report, study->inset, study->montage, &error), &error);
    check(plot_save(report, PLOT_CAUCHY_ERROR, BY_ITERATION, study->cauchy_plot, &error), &error);
    check(plot_save(report, PLOT_FIGURE_ERROR, BY_ITERATION, study->figure_plot, &error), &error);
    check(plot_save(report, PLOT_PSNR, BY_ITERATION, study->psnr_plot, &error), &error);
}

static void run_study(const Study *study, const char *images, DeblurKernel *const kernels[3])
{
    DeblurImage *sharp = load_sample(images, study->picture);
    DeblurOptions options = *options_or_defaults(NULL);
    options.plain = true;
    options.iterations = 10000;
    const BenchTask task = {.pictures = &(BenchPicture){study->picture, sharp},
                            .picture_count = 1,
                            .kernels = (const DeblurKernel *const *)kernels,
                            .kernel_count = 3,
                            .sweep = &(Sweep){0},
                            .options = &options,
                            .flags = &(CommandFlags){.combinations = "1,2,3,1+2,1+3,2+3,1+2+3"},
                            .keeping = {.trace = true, .exhibits = true}};
    Bench bench;
    DeblurError error;
    check(bench_plan(&bench, &task, &error), &error);
    check(bench_run(&bench, &error), &error);
    print_rows(study, bench.entries);
    save_figures(study, &(Report){bench.entries, bench.count, .simulated = true});
    bench_free(&bench);
    deblur_image_free(sharp);
}

void suantai_pictures(const char *images)
{
    DeblurKernel *kernels[3];
    DeblurError error;
    check(deblur_kernel_gaussian(9, 4, &kernels[0], &error), &error);
    check(deblur_kernel_disk(6, &kernels[1], &error), &error);
    check(deblur_kernel_motion(21, 11, &kernels[2], &error), &error);
    for (int k = 0; k < COUNT(studies); k++)
        run_study(&studies[k], images, kernels);
    for (int i = 0; i < 3; i++)
        deblur_kernel_free(kernels[i]);
}
