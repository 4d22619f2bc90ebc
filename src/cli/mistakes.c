#include "cli/mistakes.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "blur/kernel.h"
#include "core/numeric.h"

enum { LONGEST_WORD = 24 };

/* The fewest letters to add, drop, replace or swap (Damerau, 1964). */
static int edit_distance(const char *word, int length, const char *name)
{
    const int name_length = (int)strlen(name);
    int cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    if (max_int(length, name_length) > LONGEST_WORD)
        return LONGEST_WORD;
    for (int i = 0; i <= length; i++)
        for (int j = 0; j <= name_length; j++) {
            cost[i][j] = !i || !j ? i + j
                                  : min_int(min_int(cost[i - 1][j], cost[i][j - 1]) + 1,
                                            cost[i - 1][j - 1] + (word[i - 1] != name[j - 1]));
            if (i > 1 && j > 1 && word[i - 1] == name[j - 2] && word[i - 2] == name[j - 1])
                cost[i][j] = min_int(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[length][name_length];
}

typedef struct Nearest {
    const char *name; /* NULL while none is near */
    int distance;
} Nearest;

static void consider(Nearest *nearest, const char *word, const char *name)
{
    const int length = (int)strcspn(word, "="), distance = edit_distance(word, length, name);
    if (distance <= (length > 5 ? 2 : 1) && (!nearest->name || distance < nearest->distance))
        *nearest = (Nearest){name, distance};
}

DeblurStatus check_first_word(const char *word, DeblurError *error)
{
    Nearest nearest = {0};
    if (strpbrk(word, "-./") || access(word, F_OK) == 0)
        return DEBLUR_OK;
    for (CommandId command = RESTORE; command < COMMANDS; command++)
        consider(&nearest, word, command_names[command]);
    return nearest.name ? USAGE(error, "unknown command %s; did you mean \"deblur %s\"?", word, nearest.name)
                        : DEBLUR_OK;
}

DeblurStatus refuse_unknown_flag(const char *word, DeblurError *error)
{
    Nearest nearest = {0};
    for (int k = 0; k < option_count; k++)
        if (option_table[k].name)
            consider(&nearest, word + strspn(word, "-"), option_table[k].name);
    return nearest.name ? USAGE(error, "unknown option %s; did you mean --%s?", word, nearest.name)
                        : USAGE(error, "unknown option %s; see deblur --help", word);
}

DeblurStatus check_word_after(const Option *flag, const char *value, const char *word, DeblurError *error)
{
    DeblurFamily family;
    if (!flag || access(word, F_OK) == 0)
        return DEBLUR_OK;
    if (strcmp(flag->name, "auto") == 0 && !value && !family_find(word, &family, NULL))
        return USAGE(error, "a family is joined to its flag: write --auto=%s", word);
    const bool lacks_second =
        value && flag->value && strchr(flag->value, '[') && strchr(flag->value, ',') && !strchr(value, ',');
    if (!lacks_second || !*word || word[strspn(word, "0123456789.")])
        return DEBLUR_OK;
    return flag->letter
               ? USAGE(error, "two numbers are joined by a comma: write -%c %s,%s", flag->letter, value, word)
               : USAGE(error, "two numbers are joined by a comma: write --%s %s,%s", flag->name, value, word);
}

DeblurStatus watch_for_repeat(Arguments *arguments, const Option *flag, const char *value, DeblurError *error)
{
    if (!value || flag->type == OPTION_BLUR || (flag->letter == 's' && arguments->command == COMPARE))
        return DEBLUR_OK;
    char name[128];
    if (strcmp(flag->name, "set") == 0)
        snprintf(name, sizeof name, "--set %.*s", (int)strcspn(value, "= "), value);
    else
        snprintf(name, sizeof name, "--%s", flag->name);
    if (!names_hold(&arguments->given, name))
        return names_add(&arguments->given, name, error);
    return names_hold(&arguments->repeated, name) ? DEBLUR_OK : names_add(&arguments->repeated, name, error);
}
