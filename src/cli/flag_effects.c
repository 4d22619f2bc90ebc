#include "cli/flag_effects.h"

#include <string.h>

#include "core/numeric.h"
#include "core/text.h"
#include "options/options.h"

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
    return weight ? option_apply(option_named("prior_weight"), weight, arguments->options, &arguments->flags,
                                 error)
                  : DEBLUR_OK;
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

static DeblurStatus read_search(Arguments *arguments, const char *family, DeblurError *error)
{
    arguments->flags.automatic = true;
    return option_apply(option_named("auto"), family, arguments->options, &arguments->flags, error);
}

static DeblurStatus read_tile(Arguments *arguments, const char *text, DeblurError *error)
{
    int side;
    TRY(read_whole(text, 0, DEBLUR_MAX_SIDE, &side, error));
    arguments->options->tile_size = side ? side : -1;
    return DEBLUR_OK;
}

static DeblurStatus read_shard(Arguments *arguments, const char *text, DeblurError *error)
{
    CommandFlags *flags = &arguments->flags;
    if (!scan_wholes(text, "/", (int *[]){&flags->shard, &flags->shards}) || flags->shard < 1 ||
        flags->shard > flags->shards)
        return USAGE(error, "expected I/N with I from 1 to N, such as 1/4");
    return DEBLUR_OK;
}

/* The flags that do more than set a field. */
static const struct {
    const char *name;
    DeblurStatus (*read)(Arguments *arguments, const char *text, DeblurError *error);
} readers[] = {{"auto", read_search}, {"trace", read_trace}, {"tile", read_tile},  {"solver", read_solvers},
               {"prior", read_prior}, {"set", read_setting}, {"shard", read_shard}};

static DeblurStatus take_value(Arguments *arguments, const Option *flag, const char *value,
                               DeblurError *error)
{
    if (flag->type == OPTION_BLUR)
        return blurs_add(&arguments->blurs, (DeblurFamily)flag->constant, NULL, value, error);
    for (int k = 0; k < LENGTH(readers); k++)
        if (strcmp(readers[k].name, flag->name) == 0)
            return readers[k].read(arguments, value, error);
    return option_apply(flag, value, arguments->options, &arguments->flags, error);
}

static DeblurStatus refuse_flag(const Arguments *arguments, const Option *flag, DeblurError *error)
{
    CommandId owner = RESTORE;
    while (owner < COMMANDS && !(flag->commands & 1U << owner))
        owner++;
    const char *name = command_names[arguments->command];
    return USAGE(error, "--%s does not apply to %s%s; it is for %s%s", flag->name,
                 *name ? "deblur " : "the experiment", name, owner < COMMANDS ? "deblur " : "the experiment",
                 owner < COMMANDS ? command_names[owner] : "");
}

DeblurStatus take_flag(Arguments *arguments, const Option *flag, const char *value, DeblurError *error)
{
    if (!(flag->commands & 1U << arguments->command))
        return refuse_flag(arguments, flag, error);
    if (value && !*value)
        return USAGE(error, "--%s needs a value: %s", flag->name, flag->value);
    const DeblurStatus status = take_value(arguments, flag, value, error);
    if (status && value)
        error_prefix(error, "--%s %s", flag->name, value);
    return status;
}
