#include "options/options.h"

#include <ctype.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "options/values.h"

static void store(const Option *option, void *field, double value)
{
    switch (option->type) {
    case OPTION_SWITCH:
        *(bool *)field = value != 0;
        break;
    case OPTION_CONSTANT:
    case OPTION_CHOICE:
    case OPTION_WHOLE:
        *(int *)field = (int)value;
        break;
    case OPTION_NUMBER:
        *(double *)field = value;
        break;
    case OPTION_SEED:
        *(uint64_t *)field = (uint64_t)value;
        break;
    default:
        break;
    }
}

double option_value(const Option *option, const DeblurOptions *options)
{
    const void *field = (const char *)options + option->offset;
    if (option->type == OPTION_SWITCH)
        return *(const bool *)field;
    return option->type == OPTION_NUMBER ? *(const double *)field : *(const int *)field;
}

bool option_is_given(const Option *option, const DeblurOptions *options)
{
    const double value = option_value(option, options);
    return option->type == OPTION_CONSTANT ? value == option->constant : value != option->usual;
}

static DeblurOptions defaults;

static void fill_defaults(void)
{
    for (const Option *option = option_table; option < option_table + option_count; option++)
        if (option->is_in_library)
            store(option, (char *)&defaults + option->offset, option->usual);
}

const DeblurOptions *options_or_defaults(const DeblurOptions *options)
{
    static pthread_once_t filled = PTHREAD_ONCE_INIT;
    pthread_once(&filled, fill_defaults);
    return options ? options : &defaults;
}

const char *deblur_version(void)
{
    return DEBLUR_VERSION;
}

DeblurOptions *deblur_options_new(void)
{
    DeblurOptions *options = allocate(1, sizeof *options);
    if (options)
        *options = *options_or_defaults(NULL);
    return options;
}

void deblur_options_free(DeblurOptions *options)
{
    free(options);
}

void options_add_light(DeblurOptions *options, bool linear, double shoulder)
{
    options->linear |= linear && !options->never_linear;
    options->shoulder = fmax(options->shoulder, shoulder);
}

static const char *name_of(const Option *option)
{
    return option->name ? option->name : option->keyword;
}

static DeblurStatus check_range(const Option *option, const DeblurOptions *options, DeblurError *error)
{
    double high = option->high;
    for (const Choice *choice = option->choices; choice && choice->name; choice++)
        high = fmax(high, choice->value);
    if (!option->is_in_library || high == 0)
        return DEBLUR_OK;
    const double value = option_value(option, options);
    const bool is_left_open = value == option->usual || (option->usual < 0 && value < 0);
    if (is_left_open || (value >= option->low && value <= high))
        return DEBLUR_OK;
    return USAGE(error, "the option %s must be from %g to %g, not %g",
                 option->keyword ? option->keyword : option->name, option->low, high, value);
}

DeblurStatus options_check_ranges(const DeblurOptions *options, DeblurError *error)
{
    for (const Option *option = option_table; option < option_table + option_count; option++)
        TRY(check_range(option, options, error));
    return DEBLUR_OK;
}

const Option *option_named(const char *name)
{
    for (const Option *option = option_table; option < option_table + option_count; option++)
        if (strcmp(name_of(option), name) == 0)
            return option;
    return NULL;
}

static DeblurStatus set_field(const Option *option, const char *text, void *field, DeblurError *error)
{
    int unused;
    switch (option->type) {
    case OPTION_SWITCH:
        store(option, field, !option->usual);
        return DEBLUR_OK;
    case OPTION_CONSTANT:
        store(option, field, option->constant);
        return DEBLUR_OK;
    case OPTION_CHOICE:
        return text ? read_choice(text, option->choices, field, error) : DEBLUR_OK;
    case OPTION_NUMBER:
        return read_number(text, option->low, option->high, field, error);
    case OPTION_WHOLE:
        return read_whole(text, (int)option->low, (int)option->high, field, error);
    case OPTION_SEED:
        return read_seed(text, field, error);
    case OPTION_REGION:
        return read_region(text, field, error);
    case OPTION_TEXT:
        *(const char **)field = text;
        return option->choices ? read_choice(text, option->choices, &unused, error) : DEBLUR_OK;
    default:
        return USAGE(error, "it cannot be given here");
    }
}

static void *field_of(const Option *option, DeblurOptions *options, CommandFlags *flags)
{
    return (option->is_in_library ? (char *)options : (char *)flags) + option->offset;
}

DeblurStatus option_apply(const Option *option, const char *text, DeblurOptions *options, CommandFlags *flags,
                          DeblurError *error)
{
    const Option *implied = option->implies ? option_named(option->implies) : NULL;
    if (implied)
        TRY(set_field(implied, NULL, field_of(implied, options, flags), error));
    return set_field(option, text, field_of(option, options, flags), error);
}

void option_append_usual(Buffer *text, const Option *option)
{
    if (option->type == OPTION_CHOICE)
        buffer_append_text(text, choice_name(option->choices, (int)option->usual));
    else if (option->value && option->usual > 0)
        buffer_printf(text, "%g", option->usual);
}

void option_append_manual(Buffer *text, const Option *option)
{
    if (option->manual)
        buffer_append_text(text, option->manual);
    else
        buffer_printf(text, "%c%s.", toupper((unsigned char)*option->help), option->help + 1);
    for (const Choice *choice = option->choices; choice && choice->name; choice++)
        buffer_printf(text, "%s%s%s", choice == option->choices ? " One of: " : ", ", choice->name,
                      choice[1].name ? "" : ".");
    const double vast = 1e5; /* a bound that no user meets */
    if (option->value && option->high > 0 && option->high < vast)
        buffer_printf(text, " From %g to %g.", option->low, option->high);
}
