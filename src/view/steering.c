#include "view/steering.h"

#include <pthread.h>

#include "core/file.h"
#include "core/numeric.h"

static DeblurStatus add_flag(Names *words, const char *flag, const char *value, DeblurError *error)
{
    TRY(names_add(words, flag, error));
    return names_add(words, value, error);
}

/* No flag here names a file. A blur from the sliders must stay as it is set. */
static DeblurStatus add_blur(Names *words, const Request *request, int shots, DeblurError *error)
{
    static const char *const families[][2] = {
        {"gaussian", "-g"}, {"disk", "-d"}, {"motion", "-m"}, {"moffat", "--moffat"}};
    for (int k = 0; k < LENGTH(families); k++) {
        const char *value = request_value(request, families[k][0]);
        for (int i = 0; value && i < shots; i++)
            TRY(add_flag(words, families[k][1], value, error));
        if (value)
            return names_add(words, "--exact-blur", error);
    }
    const char *box = request_value(request, "estimate-from");
    TRY(names_add(words, "--auto", error));
    return box ? add_flag(words, "--estimate-from", box, error) : DEBLUR_OK;
}

/* So that it is not taken for a flag. */
static DeblurStatus add_file(Names *words, const char *path, DeblurError *error)
{
    return names_add_path(words, *path == '-' ? "." : NULL, path, error);
}

static DeblurStatus add_output(Names *words, const char *shot, const char *ending, DeblurError *error)
{
    if (ending && read_ending(ending, error)) {
        error_prefix(error, "the format");
        return DEBLUR_ERROR_ARGUMENT;
    }
    Buffer name = {0};
    buffer_printf(&name, "%.*s-sharp.%s", (int)(path_ending(shot) - path_name(shot)), path_name(shot),
                  ending ? ending : "png");
    const DeblurStatus status = name.failed ? FAIL_MEMORY(error) : add_file(words, buffer_text(&name), error);
    buffer_free(&name);
    return status;
}

DeblurStatus steering_read(Steering *steering, const Request *request, const Names *shots, DeblurError *error)
{
    static const char *const flags[] = {"--strength", "--preset", "--region"};
    static pthread_mutex_t parser_lock = PTHREAD_MUTEX_INITIALIZER; /* getopt has global state */
    Names *words = &steering->words;
    TRY(add_flag(words, "deblur", "restore", error));
    TRY(add_blur(words, request, shots->count, error));
    for (int k = 0; k < LENGTH(flags); k++)
        if (request_value(request, flags[k] + 2))
            TRY(add_flag(words, flags[k], request_value(request, flags[k] + 2), error));
    if (request_value(request, "linear"))
        TRY(names_add(words, "--linear", error));
    for (int i = 0; i < shots->count; i++)
        TRY(add_file(words, shots->items[i], error));
    TRY(add_output(words, shots->items[0], request_value(request, "format"), error));
    pthread_mutex_lock(&parser_lock);
    const DeblurStatus status = arguments_parse(&steering->arguments, words->count, words->items, error);
    pthread_mutex_unlock(&parser_lock);
    TRY(status);
    return arguments_load(&steering->arguments, error);
}

void steering_free(Steering *steering)
{
    arguments_free(&steering->arguments);
    names_free(&steering->words);
}
