#include "cli/flag_effects.h"

#include <string.h>

#include "core/numeric.h"
#include "options/options.h"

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
} readers[] = {{"auto", read_search}, {"trace", read_trace}, {"tile", read_tile}, {"shard", read_shard}};

static DeblurStatus take_value(Arguments *arguments, const Option *flag, const char *value,
                               DeblurError *error)
{
    if (flag->type == OPTION_BLUR)
        return blurs_add(&arguments->blurs, (DeblurFamily)flag->constant, NULL, value, error);
    if (is_swept(flag))
        return sweep_add(&arguments->sweep, flag, value, arguments->command == COMPARE, error);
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
