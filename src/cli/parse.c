#include "cli/parse.h"

#include <assert.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "cli/flag_effects.h"
#include "cli/mistakes.h"
#include "report/escape.h"

enum { MAX_FLAGS = 128, FIRST_LONG_ID = 256 };

/* As getopt knows it. */
static int id_of(const Option *option)
{
    return option->letter ? option->letter : FIRST_LONG_ID + (int)(option - option_table);
}

static const Option *flag_by_id(int id)
{
    for (const Option *option = option_table; option < option_table + option_count; option++)
        if (id_of(option) == id)
            return option;
    return NULL;
}

static DeblurStatus refuse_word(int id, const char *word, DeblurError *error)
{
    const Option *flag = flag_by_id(optopt);
    if (flag && id == ':')
        return USAGE(error, "--%s needs a value: %s", flag->name, flag->value);
    if (flag)
        return USAGE(error, "--%s takes no value", flag->name);
    if (optopt)
        return USAGE(error, "unknown option -%c; see deblur --help, or write ./ before a file name", optopt);
    return refuse_unknown_flag(word, error);
}

/* getopt_long takes any unambiguous abbreviation, which a flag added later could break. */
static bool is_abbreviated(const Option *flag, char **argv)
{
    const char *word = argv[optind - (optarg && optarg == argv[optind - 1] ? 2 : 1)];
    return strcspn(word + 2, "=") != strlen(flag->name);
}

/* Both lists start as zeros. */
static void list_for_getopt(struct option *names, char *letters)
{
    for (const Option *option = option_table; option < option_table + option_count; option++) {
        if (!option->name)
            continue;
        int argument = no_argument;
        if (option->value)
            argument = strncmp(option->value, "[=", 2) == 0 ? optional_argument : required_argument;
        *names++ = (struct option){option->name, argument, NULL, id_of(option)};
        if (option->letter)
            *letters++ = option->letter;
        if (option->letter && option->value)
            *letters++ = ':';
    }
}

static DeblurStatus read_words(Arguments *arguments, int argc, char **argv, DeblurError *error)
{
    assert(option_count < MAX_FLAGS);
    struct option names[MAX_FLAGS] = {0};
    char letters[2 * MAX_FLAGS] = "-:";
    list_for_getopt(names, letters + 2);
    const Option *last_flag = NULL;
    const char *last_value = NULL;
    optind = 0;
    for (int id, index = -1; (id = getopt_long(argc, argv, letters, names, &index)) != -1; index = -1) {
        const Option *flag = flag_by_id(id);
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
    if (arguments->command == COMPARE)
        return DEBLUR_OK;
    const Purpose purpose =
        arguments->command == RESTORE || arguments->command == VIEW || arguments->command == ESTIMATE
            ? FOR_RESTORATION
            : FOR_EXPERIMENT;
    return sweep_settle(&arguments->sweep, purpose, &arguments->variant, arguments->options, error);
}
