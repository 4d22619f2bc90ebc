#include "bench/conditions.h"

#include <inttypes.h>
#include <string.h>

#include "core/number.h"
#include "core/numeric.h"
#include "options/options.h"
#include "options/values.h"
#include "report/escape.h"

void append_exactly(Buffer *out, double value)
{
    const size_t start = out->size;
    double back = NAN;
    for (int digits = 15; digits <= 17 && back != value && !out->failed; digits++) {
        buffer_truncate(out, start);
        buffer_printf(out, "%.*g", digits, value);
        number_parse(buffer_text(out) + start, '.', &back);
    }
}

/* Spaces part the settings, so a formula loses its own. */
static void append_parameters(Buffer *out, const DeblurOptions *options)
{
    for (int k = 0; k < options->setting_count; k++) {
        buffer_printf(out, "%s%s=", out->size ? " " : "", options->settings[k].name);
        append_exactly(out, options->settings[k].value);
    }
    for (const DeblurFormula *formula = options->formulas; formula && formula->name; formula++) {
        buffer_printf(out, "%s%s=", out->size ? " " : "", formula->name);
        for (const char *letter = formula->text; *letter; letter++)
            buffer_append(out, letter, *letter != ' ');
    }
}

static bool has_own_column(const Option *option)
{
    static const char *const names[] = {"solver", "prior", "noise", "seed", "plain", "boundary"};
    for (int k = 0; k < LENGTH(names); k++)
        if (strcmp(option->name, names[k]) == 0)
            return true;
    return false;
}

/* Without their dashes, with which a spreadsheet would take the cell for a formula. */
static void append_other_flags(Buffer *out, const DeblurOptions *options, const char *start)
{
    for (const Option *option = option_table; option < option_table + option_count; option++) {
        if (!is_flag_of(option, 1 << SIMULATE) || !option->is_in_library || has_own_column(option) ||
            !option_is_given(option, options))
            continue;
        buffer_printf(out, "%s%s%s", out->size ? " " : "", option->name, option->value ? "=" : "");
        if (option->choices)
            buffer_append_text(out, choice_name(option->choices, (int)option_value(option, options)));
        else if (option->value)
            append_exactly(out, option_value(option, options));
    }
    /* Showing the iterates forbids tiles, which only free borders would have. */
    const bool is_whole =
        options->tile_size < 0 || (options->shows_iterates && options->boundary == DEBLUR_FREE);
    if (is_whole || options->tile_size)
        buffer_printf(out, "%stile=%d", out->size ? " " : "", is_whole ? 0 : options->tile_size);
    if (start) {
        buffer_printf(out, "%sstart=", out->size ? " " : "");
        append_shell_word(out, start);
    }
}

DeblurStatus note_conditions(Entry *entry, const DeblurOptions *options, Purpose purpose, const char *start,
                             DeblurError *error)
{
    Method method;
    TRY(method_choose(&method, options, purpose, error));
    const bool is_published = method.form == DEBLUR_PUBLISHED, is_experiment = purpose == FOR_EXPERIMENT;
    const bool is_periodic =
        is_experiment ? options->boundary != DEBLUR_FREE : options->boundary == DEBLUR_PERIODIC;
    buffer_append_text(&entry->form, is_published ? "plain" : "preconditioned");
    buffer_append_text(&entry->plain, is_published ? "1" : "0");
    buffer_append_text(&entry->boundary, is_periodic ? "periodic" : "free");
    buffer_printf(&entry->prior, "%s%s", method.prior->name, method.prior_weight > 0 ? ":" : "");
    if (method.prior_weight > 0)
        append_exactly(&entry->prior, method.prior_weight);
    if (is_experiment || options->noise >= 0)
        append_exactly(&entry->added_noise, fmax(options->noise, 0));
    else
        buffer_append_text(&entry->added_noise, "estimated");
    buffer_printf(&entry->seed, "%" PRIu64, options->seed);
    append_parameters(&entry->parameters, options);
    append_other_flags(&entry->other_flags, options, start);
    return entry_failed(entry) ? FAIL_MEMORY(error) : DEBLUR_OK;
}
