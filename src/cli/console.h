/* Everything that the command prints. Names in a message cannot break its line or steer the terminal. */
#ifndef DEBLUR_CLI_CONSOLE_H
#define DEBLUR_CLI_CONSOLE_H

#include "core/buffer.h"

/* `stdout_taken`: a file goes to standard output, so results move to standard error. */
void console_set_up(bool quiet, bool stdout_taken);

/* What the user asked for: printed even when quiet. */
void print_result(const char *format, ...) PRINTF_LIKE(1, 2);
/* Iterations and summaries. */
void print_line(const char *format, ...) PRINTF_LIKE(1, 2);
void print_note(const char *format, ...) PRINTF_LIKE(1, 2);
/* Printed even when quiet. */
void print_warning(const char *format, ...) PRINTF_LIKE(1, 2);
void print_failure(const char *message);

/* Whether the results and the messages both go to a terminal, so that no script reads them. */
bool console_is_read_by_person(void);

/* A bar with the stage and the time left, on a terminal only. */
void progress_show(double fraction, const char *stage);

/* Fails if results were lost, as on a full disk. */
DeblurStatus console_finish(DeblurError *error);

#endif
