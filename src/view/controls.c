#include "view/controls.h"

#include <stdio.h>
#include <string.h>

#include "options/values.h"
#include "report/escape.h"

bool is_set_by_control(const Option *option)
{
    if (!option->name)
        return false;
    const Option *twin = strncmp(option->name, "no-", 3) == 0 ? option_named(option->name + 3) : NULL;
    return option->control.label || (twin && twin->control.label);
}

static void describe_slider(const Option *option, const DeblurOptions *options, Buffer *out)
{
    const Control *control = &option->control;
    buffer_printf(
        out, "\"slider\":{\"least\":%g,\"most\":%g,\"step\":%g,\"low\":%g,\"high\":%g,\"inPercent\":%d}",
        control->least, control->most, control->step, option->low, option->high, control->in_percent);
    buffer_printf(out, ",\"usual\":%g,\"start\":%g", option->usual, option_value(option, options));
}

static void describe_list(const Option *option, const DeblurOptions *options, Buffer *out)
{
    buffer_append_text(out, "\"choices\":[");
    for (const Choice *choice = option->choices; choice->name; choice++)
        buffer_printf(out, "[\"%s\",\"%s\"]%s", choice->name, choice->name, choice[1].name ? "," : "]");
    buffer_printf(out, ",\"usual\":\"%s\",\"start\":\"%s\"", choice_name(option->choices, (int)option->usual),
                  choice_name(option->choices, (int)option_value(option, options)));
}

/* Its values are the names of the flags. */
static void describe_switch(const Option *option, const DeblurOptions *options, Buffer *out)
{
    char twin_name[64];
    snprintf(twin_name, sizeof twin_name, "no-%s", option->name);
    const Option *twin = option_named(twin_name);
    const char *start = option_is_given(option, options) ? option->name : "";
    buffer_printf(out, "\"isSwitch\":true,\"choices\":[[\"%s\",\"\"],[\"On\",\"%s\"]",
                  twin ? option->control.unset : "Off", option->name);
    if (twin) {
        buffer_printf(out, ",[\"Off\",\"%s\"]", twin->name);
        start = option_is_given(twin, options) ? twin->name : start;
    }
    buffer_printf(out, "],\"usual\":\"\",\"start\":\"%s\"", start);
}

void describe_controls(const DeblurOptions *options, Buffer *out)
{
    const char *separator = "";
    buffer_append_text(out, "[");
    for (const Option *option = option_table; option < option_table + option_count; option++) {
        if (!option->control.label)
            continue;
        buffer_printf(out, "%s{\"name\":\"%s\",\"label\":\"%s\",\"help\":", separator, option->name,
                      option->control.label);
        append_json_string(out, option->help);
        buffer_append_text(out, ",");
        if (option->type == OPTION_CHOICE)
            describe_list(option, options, out);
        else if (option->value)
            describe_slider(option, options, out);
        else
            describe_switch(option, options, out);
        buffer_append_text(out, "}");
        separator = ",";
    }
    buffer_append_text(out, "]");
}
