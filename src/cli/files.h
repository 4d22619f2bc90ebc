/* The files that a command will touch, so that it can refuse before any work what would lose one. */
#ifndef DEBLUR_CLI_FILES_H
#define DEBLUR_CLI_FILES_H

#include "cli/arguments.h"

/* Start from zeros. The names are borrowed. */
typedef struct Files {
    Buffer uses;
} Files;

/* All three ignore NULL. `source` is what the output is made from, for the message; it may be NULL. */
void files_read(Files *files, const char *path);
void files_read_kernels(Files *files, const Blurs *blurs);
void files_write(Files *files, const char *path, const char *source);

/* Makes the folder of --save-results, and adds the pictures that go there. After a failure the list is as it
 * was. */
DeblurStatus files_write_results(Files *files, const Arguments *arguments, const Names *paths,
                                 DeblurError *error);

/* Adds the files that the flags name. Then refuses an output that is an input, is named twice, or is a report
 * that cannot be written. Sends results to standard error if a file takes standard output. Frees the list. */
DeblurStatus files_check(Files *files, const Arguments *arguments, DeblurError *error);

/* The same for one picture made from `inputs`, whose format and place are checked too. */
DeblurStatus files_check_picture(Files *files, const Arguments *arguments, char *const *inputs, int count,
                                 const char *output, DeblurError *error);

/* With its parents. */
DeblurStatus make_folder(const char *path, DeblurError *error);
bool is_folder(const char *path);
/* And not a pipe or a descriptor, so it can be read twice. */
bool is_regular_file(const char *path);

#endif
