/* Words that were probably meant otherwise. Each failure shows the fix. */
#ifndef DEBLUR_CLI_MISTAKES_H
#define DEBLUR_CLI_MISTAKES_H

#include "cli/arguments.h"

/* For a first word that names no command. */
DeblurStatus check_first_word(const char *word, DeblurError *error);

/* Always fails. */
DeblurStatus refuse_unknown_flag(const char *word, DeblurError *error);

/* For a word that would be a file's name, right after a flag and its value. Those two may be NULL. */
DeblurStatus check_word_after(const Option *flag, const char *value, const char *word, DeblurError *error);

/* Lists a flag, or a name of --set, whose value replaces an earlier one. */
DeblurStatus watch_for_repeat(Arguments *arguments, const Option *flag, const char *value,
                              DeblurError *error);

#endif
