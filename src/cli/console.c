#include "cli/console.h"

#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/clock.h"
#include "core/numeric.h"
#include "report/escape.h"

enum { BAR_WIDTH = 24, STAGE_WIDTH = 18, LINE_WIDTH = BAR_WIDTH + STAGE_WIDTH + 26 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
    bool quiet, stdout_taken, bar_visible;
    int write_failure;
    double bar_started, bar_drawn;
} console;

void console_set_up(bool quiet, bool stdout_taken)
{
    console.quiet = quiet;
    console.stdout_taken = stdout_taken;
}

static bool on_terminal(void)
{
    const char *kind = getenv("TERM");
    return isatty(STDERR_FILENO) && !(kind && strcmp(kind, "dumb") == 0);
}

bool console_is_read_by_person(void)
{
    return isatty(STDERR_FILENO) && (console.stdout_taken || isatty(STDOUT_FILENO));
}

static void erase_bar(void)
{
    if (console.bar_visible)
        fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
    console.bar_visible = false;
}

static void print_to(FILE *stream, const char *before, const char *text, const char *after)
{
    pthread_mutex_lock(&lock);
    erase_bar();
    if ((fprintf(stream, "%s%s%s", before, text, after) < 0 || fflush(stream) != 0) && stream == stdout)
        console.write_failure = errno;
    pthread_mutex_unlock(&lock);
}

static FILE *result_stream(void)
{
    return console.stdout_taken ? stderr : stdout;
}

static void print_one_line(FILE *stream, const char *prefix, const char *text)
{
    Buffer line = {0};
    append_printable(&line, text);
    print_to(stream, prefix, line.failed ? "out of memory" : buffer_text(&line), "\n");
    buffer_free(&line);
}

#define FORMAT_INTO(text, format)                                                                            \
    do {                                                                                                     \
        va_list arguments;                                                                                   \
        va_start(arguments, format);                                                                         \
        vsnprintf(text, sizeof(text), format, arguments);                                                    \
        va_end(arguments);                                                                                   \
    } while (0)

void print_result(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&text, format, arguments) < 0)
        text = NULL;
    va_end(arguments);
    if (text)
        print_to(result_stream(), "", text, "");
    else
        console.write_failure = ENOMEM;
    free(text);
}

void print_line(const char *format, ...)
{
    char text[2048];
    FORMAT_INTO(text, format);
    if (!console.quiet)
        print_one_line(result_stream(), "", text);
}

void print_note(const char *format, ...)
{
    char text[2048];
    FORMAT_INTO(text, format);
    if (!console.quiet)
        print_one_line(stderr, "deblur: ", text);
}

void print_warning(const char *format, ...)
{
    char text[2048];
    FORMAT_INTO(text, format);
    print_one_line(stderr, "deblur: warning: ", text);
}

void print_failure(const char *message)
{
    const char *no_colour = getenv("NO_COLOR");
    const bool coloured = on_terminal() && !(no_colour && *no_colour);
    print_one_line(stderr, coloured ? "deblur: \033[1;31merror:\033[0m " : "deblur: error: ", message);
}

static void draw_bar(double fraction, const char *stage, double elapsed)
{
    char bar[BAR_WIDTH + 1] = {0};
    for (int k = 0; k < BAR_WIDTH; k++)
        bar[k] = k < fraction * BAR_WIDTH ? '#' : '-';
    const long left = lround(fmin(elapsed * (1 - fraction) / fraction, 1e6));
    fprintf(stderr, "\r%-*s[%s] %3.0f%%  %ld:%02ld left   ", STAGE_WIDTH, stage, bar, 100 * fraction,
            left / 60, left % 60);
    console.bar_visible = true;
}

void progress_show(double fraction, const char *stage)
{
    const double now = clock_seconds(), pause = 0.1;
    pthread_mutex_lock(&lock);
    if (console.bar_started == 0)
        console.bar_started = console.bar_drawn = now;
    if (!console.quiet && fraction > 0 && now - console.bar_drawn >= pause) {
        console.bar_drawn = now;
        if (on_terminal())
            draw_bar(fraction, stage, now - console.bar_started);
    }
    pthread_mutex_unlock(&lock);
}

static void progress_hide(void)
{
    pthread_mutex_lock(&lock);
    erase_bar();
    pthread_mutex_unlock(&lock);
}

DeblurStatus console_finish(DeblurError *error)
{
    progress_hide();
    /* A reader that has seen enough, such as head, is no failure. */
    if (console.write_failure && console.write_failure != EPIPE)
        return FAIL(error, DEBLUR_ERROR_IO, "standard output: cannot write: %s",
                    strerror(console.write_failure));
    return DEBLUR_OK;
}
