#include "cli/flag_effects.h"

#include <string.h>

#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/text.h"

enum { MAX_THREADS = 1024 };

/* Keeps the part of `text` before `separator` as *word, and points *rest after it, or at NULL. */
static DeblurStatus split(Arguments *arguments, const char *text, char separator, const char **word,
                          const char **rest, DeblurError *error)
{
    TRY(names_add(&arguments->words, text, error));
    char *copy = arguments->words.items[arguments->words.count - 1], *cut = strchr(copy, separator);
    if (cut)
        *cut++ = 0;
    *word = text_trim(copy);
    *rest = cut;
    return DEBLUR_OK;
}

static DeblurStatus read_prior(Arguments *arguments, const char *text, DeblurError *error)
{
    const char *weight;
    TRY(split(arguments, text, ':', &arguments->options->prior, &weight, error));
    arguments->options->prior_weight = 0;
    return weight ? read_number(weight, 1e-30, 1e6, &arguments->options->prior_weight, error) : DEBLUR_OK;
}

static DeblurStatus read_setting(Arguments *arguments, const char *text, DeblurError *error)
{
    DeblurSetting setting;
    const char *value;
    TRY(split(arguments, text, '=', &setting.name, &value, error));
    if (!value)
        return USAGE(error, "expected NAME=VALUE; \"deblur help solvers\" lists the names");
    TRY(read_number(value, -INFINITY, INFINITY, &setting.value, error));
    buffer_append(&arguments->settings, &setting, sizeof setting);
    arguments->options->settings = (const DeblurSetting *)arguments->settings.bytes;
    arguments->options->setting_count = (int)(arguments->settings.size / sizeof setting);
    return arguments->settings.failed ? FAIL_MEMORY(error) : DEBLUR_OK;
}

static DeblurStatus read_solvers(Arguments *arguments, const char *text, DeblurError *error)
{
    if (arguments->command != COMPARE && strchr(text, ','))
        return USAGE(error, "name one solver; only \"deblur compare\" takes a list");
    while (text) {
        TRY(split(arguments, text, ',', &arguments->options->solver, &text, error));
        TRY(names_add(&arguments->solvers, arguments->options->solver, error));
    }
    return DEBLUR_OK;
}

static DeblurStatus read_trace(Arguments *arguments, const char *text, DeblurError *error)
{
    deblur_kernel_free(arguments->trace);
    const DeblurStatus status = deblur_kernel_parse(DEBLUR_MOTION, text, &arguments->trace, error);
    arguments->options->start = arguments->trace;
    return status;
}

/* The flags that set one of the library's options. */
static DeblurStatus take_option(DeblurOptions *options, int id, const char *value, DeblurError *error)
{
    int number = 0;
    switch (id) {
    case FLAG_PRESET:
        TRY(read_choice(value, "fast, balanced or best", &number, error));
        options->preset = (DeblurPreset)number;
        return DEBLUR_OK;
    case FLAG_BOUNDARY:
        TRY(read_choice(value, "periodic or free", &number, error));
        options->boundary = number ? DEBLUR_FREE : DEBLUR_PERIODIC;
        return DEBLUR_OK;
    case FLAG_DEPTH:
        TRY(read_choice(value, "8, 16 or 32", &number, error));
        options->depth = 8 << number;
        return DEBLUR_OK;
    case FLAG_TILE:
        TRY(read_whole(value, 0, DEBLUR_MAX_SIDE, &number, error));
        options->tile_size = number ? number : -1;
        return DEBLUR_OK;
    case FLAG_CROP:
        return read_region(value, &options->crop, error);
    case FLAG_REGION:
        return read_region(value, &options->region, error);
    case FLAG_WHITE:
        return read_number(value, 1e-30, 1e30, &options->white, error);
    case FLAG_STRENGTH:
        return read_number(value, 0.01, 100, &options->strength, error);
    case FLAG_SHOULDER:
        options->linear = true;
        return read_number(value, 0, 20, &options->shoulder, error);
    case FLAG_AMOUNT:
        return read_number(value, 0, 2, &options->amount, error);
    case FLAG_NOISE:
        return read_number(value, 0, 1e12, &options->noise, error);
    case FLAG_SEED:
        return read_seed(value, &options->seed, error);
    case 'n':
        return read_whole(value, 0, 1000000000, &options->iterations, error);
    case FLAG_TOLERANCE:
        return read_number(value, 0, INFINITY, &options->tolerance, error);
    case FLAG_TARGET_PSNR:
        return read_number(value, 0.001, 1000, &options->target_psnr, error);
    default:
        return read_whole(value, 1, 100, &options->jpeg_quality, error);
    }
}

static bool *switch_of(Arguments *arguments, int id)
{
    switch (id) {
    case FLAG_LINEAR:
        return &arguments->options->linear;
    case FLAG_NO_LINEAR:
        return &arguments->options->never_linear;
    case 'v':
        return &arguments->verbose;
    case FLAG_UNIFORM:
        return &arguments->options->uniform;
    case FLAG_PLAIN:
        return &arguments->options->plain;
    case FLAG_SKIP_EXISTING:
        return &arguments->skip_existing;
    case FLAG_SHARE_REPORTS:
        return &arguments->share_reports;
    case FLAG_NO_BROWSER:
        return &arguments->no_browser;
    case FLAG_STRIP:
        return &arguments->options->strip;
    case FLAG_RECURSIVE:
        return &arguments->recursive;
    case FLAG_OVERWRITE:
        return &arguments->overwrite;
    case 'q':
        return &arguments->quiet;
    case 'h':
        return &arguments->help;
    case FLAG_VERSION:
        return &arguments->version;
    default:
        return NULL;
    }
}

static const char **text_of(Arguments *arguments, int id)
{
    switch (id) {
    case FLAG_REFERENCE:
        return &arguments->reference;
    case FLAG_MASK:
        return &arguments->mask;
    case FLAG_LOG:
        return &arguments->log;
    case FLAG_CSV:
        return &arguments->csv;
    case FLAG_REPORT:
        return &arguments->report;
    case FLAG_PLOT:
        return &arguments->plot;
    case FLAG_SAVE_BLURRED:
        return &arguments->save_blurred;
    case FLAG_SAVE_KERNEL:
        return &arguments->save_kernel;
    case FLAG_SAVE_GRID:
        return &arguments->save_grid;
    case FLAG_SAVE_MASK:
        return &arguments->save_mask;
    case 'o':
        return &arguments->folder;
    case FLAG_MANIFEST:
        return &arguments->manifest;
    case FLAG_COMBINATIONS:
        return &arguments->combinations;
    default:
        return NULL;
    }
}

static DeblurStatus take_value(Arguments *arguments, int id, const char *value, DeblurError *error)
{
    switch (id) {
    case 'g':
        return blurs_add(&arguments->blurs, DEBLUR_GAUSSIAN, NULL, value, error);
    case 'd':
        return blurs_add(&arguments->blurs, DEBLUR_DISK, NULL, value, error);
    case 'm':
        return blurs_add(&arguments->blurs, DEBLUR_MOTION, NULL, value, error);
    case FLAG_MOFFAT:
        return blurs_add(&arguments->blurs, DEBLUR_MOFFAT, NULL, value, error);
    case 'k':
        return blurs_add(&arguments->blurs, DEBLUR_SHAKE, NULL, value, error);
    case FLAG_AUTO:
        return family_find(value, &arguments->options->family, error);
    case FLAG_ESTIMATE_FROM:
        return read_region(value, &arguments->estimate_from, error);
    case FLAG_TRACE:
        return read_trace(arguments, value, error);
    case FLAG_GUESS:
        return read_whole(value, 1, 100, &arguments->guess, error);
    case 's':
        return read_solvers(arguments, value, error);
    case FLAG_PRIOR:
        return read_prior(arguments, value, error);
    case FLAG_SET:
        return read_setting(arguments, value, error);
    case 'j':
        return read_whole(value, 1, MAX_THREADS, &arguments->threads, error);
    case FLAG_FORMAT:
        arguments->format = value;
        return read_ending(value, error);
    case FLAG_SHARD:
        if (!scan_wholes(value, "/", (int *[]){&arguments->shard, &arguments->shards}) ||
            arguments->shard < 1 || arguments->shard > arguments->shards)
            return USAGE(error, "expected I/N with I from 1 to N, such as 1/4");
        return DEBLUR_OK;
    default:
        return take_option(arguments->options, id, value, error);
    }
}

static DeblurStatus refuse_flag(const Arguments *arguments, const Flag *flag, DeblurError *error)
{
    CommandId owner = RESTORE;
    while (owner < COMMANDS && !(flag->commands & 1U << owner))
        owner++;
    const char *name = command_names[arguments->command];
    return USAGE(error, "--%s does not apply to %s%s; it is for %s%s", flag->name,
                 *name ? "deblur " : "the experiment", name, owner < COMMANDS ? "deblur " : "the experiment",
                 owner < COMMANDS ? command_names[owner] : "");
}

DeblurStatus take_flag(Arguments *arguments, const Flag *flag, const char *value, DeblurError *error)
{
    if (!(flag->commands & 1U << arguments->command))
        return refuse_flag(arguments, flag, error);
    arguments->automatic |= flag->id == FLAG_AUTO;
    arguments->options->align &= flag->id != FLAG_NO_ALIGN;
    arguments->options->refine_blur &= flag->id != FLAG_EXACT_BLUR;
    if (flag->id == FLAG_CORRECT || flag->id == FLAG_NO_CORRECT)
        arguments->options->correction = flag->id == FLAG_CORRECT ? DEBLUR_CORRECT : DEBLUR_NO_CORRECTION;
    if (switch_of(arguments, flag->id))
        *switch_of(arguments, flag->id) = true;
    if (!value)
        return DEBLUR_OK;
    if (!*value)
        return USAGE(error, "--%s needs a value: %s", flag->name, flag->value);
    if (text_of(arguments, flag->id)) {
        *text_of(arguments, flag->id) = value;
        return DEBLUR_OK;
    }
    const DeblurStatus status = take_value(arguments, flag->id, value, error);
    if (status)
        error_prefix(error, "--%s %s", flag->name, value);
    return status;
}
