#include "cli/arguments.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "cli/console.h"
#include "cli/flag_effects.h"
#include "cli/mistakes.h"
#include "report/escape.h"

enum { MAX_FLAGS = 96 };

const char *const command_names[COMMANDS] = {"",    "restore", "compare", "blur", "estimate",
                                             "psf", "metrics", "view",    "help"};

static const Flag *flag_by_id(int id)
{
    for (int k = 0; k < flag_count; k++)
        if (flags[k].id == id)
            return &flags[k];
    return NULL;
}

static DeblurStatus refuse_word(int id, const char *word, DeblurError *error)
{
    const Flag *flag = flag_by_id(optopt);
    if (flag && id == ':')
        return USAGE(error, "--%s needs a value: %s", flag->name, flag->value);
    if (flag)
        return USAGE(error, "--%s takes no value", flag->name);
    if (optopt)
        return USAGE(error, "unknown option -%c; see deblur --help, or write ./ before a file name", optopt);
    return refuse_unknown_flag(word, error);
}

/* getopt_long takes any unambiguous abbreviation, which a flag added later could break. */
static bool is_abbreviated(const Flag *flag, char **argv)
{
    const char *word = argv[optind - (optarg && optarg == argv[optind - 1] ? 2 : 1)];
    return strcspn(word + 2, "=") != strlen(flag->name);
}

static DeblurStatus read_words(Arguments *arguments, int argc, char **argv, DeblurError *error)
{
    struct option names[MAX_FLAGS] = {0};
    char letters[2 * MAX_FLAGS] = "-:", *letter = letters + 2;
    for (int k = 0; k < flag_count; k++) {
        const char *value = flags[k].value;
        const int kind = !value                         ? no_argument
                         : strncmp(value, "[=", 2) == 0 ? optional_argument
                                                        : required_argument;
        names[k] = (struct option){flags[k].name, kind, NULL, flags[k].id};
        if (flags[k].id < FLAG_AUTO)
            *letter++ = (char)flags[k].id;
        if (flags[k].id < FLAG_AUTO && value)
            *letter++ = ':';
    }
    const Flag *last_flag = NULL;
    const char *last_value = NULL;
    optind = 0;
    for (int id, index = -1; (id = getopt_long(argc, argv, letters, names, &index)) != -1; index = -1) {
        const Flag *flag = flag_by_id(id);
        if (id == 1) {
            TRY(check_word_after(last_flag, last_value, optarg, error));
            TRY(names_add(&arguments->operands, optarg, error));
        } else if (!flag) {
            return refuse_word(id, argv[optind - 1], error);
        } else if (index >= 0 && is_abbreviated(flag, argv)) {
            return USAGE(error, "write --%s in full", flag->name);
        } else {
            TRY(take_flag(arguments, flag, optarg, error));
            TRY(watch_for_repeat(arguments, flag, optarg, error));
        }
        last_flag = flag;
        last_value = optarg;
    }
    for (; optind < argc; optind++)
        TRY(names_add(&arguments->operands, argv[optind], error));
    return DEBLUR_OK;
}

static CommandId command_named(const char *word)
{
    for (CommandId command = RESTORE; command < COMMANDS; command++)
        if (strcmp(word, command_names[command]) == 0)
            return command;
    return SIMULATE;
}

DeblurStatus arguments_parse(Arguments *arguments, int argc, char **argv, DeblurError *error)
{
    *arguments =
        (Arguments){.options = deblur_options_new(), .command = argc > 1 ? command_named(argv[1]) : SIMULATE};
    buffer_append_text(&arguments->command_line, "deblur");
    for (int k = 1; k < argc; k++) {
        buffer_append_text(&arguments->command_line, " ");
        append_shell_word(&arguments->command_line, argv[k]);
    }
    if (!arguments->options || arguments->command_line.failed)
        return FAIL_MEMORY(error);
    const int skipped = arguments->command != SIMULATE;
    if (!skipped && argc > 1)
        TRY(check_first_word(argv[1], error));
    TRY(read_words(arguments, argc - skipped, argv + skipped, error));
    const Names *operands = &arguments->operands;
    if (!skipped && operands->count && command_named(operands->items[0]) != SIMULATE)
        return USAGE(error, "the command comes first: deblur %s ...", operands->items[0]);
    return DEBLUR_OK;
}

static void on_note(void *context, const char *text)
{
    (void)context;
    print_note("%s", text);
}

DeblurStatus arguments_load(Arguments *arguments, DeblurError *error)
{
    DeblurOptions options = *arguments->options;
    options.note = on_note;
    TRY(blurs_build(&arguments->blurs, &options, error));
    if (arguments->mask)
        TRY(deblur_image_load(arguments->mask, &arguments->mask_picture, error));
    arguments->options->mask = arguments->mask_picture;
    return DEBLUR_OK;
}

void arguments_free(Arguments *arguments)
{
    deblur_image_free(arguments->mask_picture);
    deblur_kernel_free(arguments->trace);
    buffer_free(&arguments->command_line);
    buffer_free(&arguments->settings);
    names_free(&arguments->operands);
    names_free(&arguments->given);
    names_free(&arguments->repeated);
    names_free(&arguments->solvers);
    names_free(&arguments->words);
    blurs_free(&arguments->blurs);
    deblur_options_free(arguments->options);
}
