#include "view/steering.h"

#include <pthread.h>
#include <stdio.h>

#include "blur/kernel.h"
#include "cli/output_name.h"
#include "cli/parse.h"
#include "core/file.h"
#include "core/numeric.h"
#include "options/options.h"
#include "view/controls.h"

static DeblurStatus add_flag(Names *words, const char *flag, const char *value, DeblurError *error)
{
    TRY(names_add(words, flag, error));
    return names_add(words, value, error);
}

static const char *const blur_flags[] = {[DEBLUR_GAUSSIAN] = "-g",
                                         [DEBLUR_DISK] = "-d",
                                         [DEBLUR_MOTION] = "-m",
                                         [DEBLUR_SHAKE] = "-k",
                                         [DEBLUR_MOFFAT] = "--moffat"};

/* The request names an option as its flag is named. None of them may name a file. */
static DeblurStatus add_if_requested(Names *words, const Request *request, const char *name,
                                     DeblurError *error)
{
    const char *value = request_value(request, name);
    if (!value)
        return DEBLUR_OK;
    char flag[64];
    snprintf(flag, sizeof flag, "--%s", name);
    return option_named(name)->value ? add_flag(words, flag, value, error) : names_add(words, flag, error);
}

static DeblurStatus add_given_blurs(Names *words, const Arguments *given, DeblurError *error)
{
    for (int k = 0; k < given->blurs.values.count; k++)
        TRY(add_flag(words, blur_flags[given->blurs.families[k]], given->blurs.values.items[k], error));
    return given->options->refine_blur ? DEBLUR_OK : names_add(words, "--exact-blur", error);
}

static DeblurStatus add_search(Names *words, const Request *request, DeblurError *error)
{
    const char *family = request_value(request, "auto");
    Buffer word = {0};
    buffer_printf(&word, "--auto%s%s", family ? "=" : "", family ? family : "");
    const DeblurStatus status =
        word.failed ? FAIL_MEMORY(error) : names_add(words, buffer_text(&word), error);
    buffer_free(&word);
    TRY(status);
    TRY(add_if_requested(words, request, "estimate-from", error));
    TRY(add_if_requested(words, request, "trace", error));
    return add_if_requested(words, request, "guess", error);
}

/* A blur from the sliders must stay as it is set. A kernel file comes from the command line alone. */
static DeblurStatus add_blur(Names *words, const Request *request, const Arguments *given, int shots,
                             DeblurError *error)
{
    if (request_value(request, "given") && given->blurs.values.count)
        return add_given_blurs(words, given, error);
    for (DeblurFamily family = DEBLUR_GAUSSIAN; family <= DEBLUR_MOFFAT; family++) {
        const char *value = family == DEBLUR_SHAKE ? NULL : request_value(request, family_name(family));
        for (int i = 0; value && i < shots; i++)
            TRY(add_flag(words, blur_flags[family], value, error));
        if (value)
            return names_add(words, "--exact-blur", error);
    }
    return add_search(words, request, error);
}

/* One shot has suffered all its blurs in turn. The first kernel then stands for them. */
static DeblurStatus compose_blurs(Blurs *blurs, DeblurError *error)
{
    DeblurKernel *composed;
    TRY(deblur_kernel_compose(blurs_kernels(blurs), blurs->values.count, &composed, error));
    deblur_kernel_free(blurs->kernels[0]);
    blurs->kernels[0] = composed;
    return DEBLUR_OK;
}

/* So that it is not taken for a flag. */
static DeblurStatus add_file(Names *words, const char *path, DeblurError *error)
{
    return names_add_path(words, *path == '-' ? "." : NULL, path, error);
}

static DeblurStatus add_output(Names *words, const char *shot, const char *ending, DeblurError *error)
{
    int unused;
    if (ending && read_choice(ending, option_named("format")->choices, &unused, error)) {
        error_prefix(error, "the format");
        return DEBLUR_ERROR_ARGUMENT;
    }
    Buffer name = {0};
    append_sharp_name(&name, path_name(shot), ending ? ending : "png");
    const DeblurStatus status = name.failed ? FAIL_MEMORY(error) : add_file(words, buffer_text(&name), error);
    buffer_free(&name);
    return status;
}

DeblurStatus steering_read(Steering *steering, const Request *request, const Arguments *given,
                           const Names *shots, DeblurError *error)
{
    static pthread_mutex_t parser_lock = PTHREAD_MUTEX_INITIALIZER; /* getopt has global state */
    Names *words = &steering->words;
    TRY(add_flag(words, "deblur", "restore", error));
    TRY(add_blur(words, request, given, shots->count, error));
    for (const Option *option = option_table; option < option_table + option_count; option++)
        if (is_set_by_control(option))
            TRY(add_if_requested(words, request, option->name, error));
    TRY(add_if_requested(words, request, "region", error));
    for (int i = 0; i < shots->count; i++)
        TRY(add_file(words, shots->items[i], error));
    TRY(add_output(words, shots->items[0], request_value(request, "format"), error));
    pthread_mutex_lock(&parser_lock);
    const DeblurStatus status = arguments_parse(&steering->arguments, words->count, words->items, error);
    pthread_mutex_unlock(&parser_lock);
    TRY(status);
    TRY(arguments_load(&steering->arguments, error));
    Blurs *blurs = &steering->arguments.blurs;
    return blurs->values.count > shots->count ? compose_blurs(blurs, error) : DEBLUR_OK;
}

void steering_free(Steering *steering)
{
    arguments_free(&steering->arguments);
    names_free(&steering->words);
}
