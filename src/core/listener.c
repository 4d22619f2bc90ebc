#include "core/listener.h"

#include <stdarg.h>
#include <stdio.h>

Listener listener_of(const DeblurOptions *options)
{
    return (Listener){options->context,
                      options->progress,
                      options->monitor,
                      options->note,
                      options->warning ? options->warning : options->note,
                      .start = 0,
                      .end = 1};
}

static double in_whole(const Listener *listener, double fraction)
{
    return (1 - fraction) * listener->start + fraction * listener->end;
}

Listener listener_of_stage(const Listener *whole, double start, double end)
{
    Listener stage = *whole;
    stage.start = in_whole(whole, start);
    stage.end = in_whole(whole, end);
    return stage;
}

bool tell_progress(const Listener *listener, double fraction)
{
    return !listener->progress || listener->progress(listener->context, in_whole(listener, fraction));
}

static void tell(void (*callback)(void *, const char *), void *context, const char *format, va_list arguments)
{
    char text[1024];
    vsnprintf(text, sizeof text, format, arguments);
    if (callback)
        callback(context, text);
}

void note(const Listener *listener, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    tell(listener->note, listener->context, format, arguments);
    va_end(arguments);
}

void warn(const Listener *listener, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    tell(listener->warning, listener->context, format, arguments);
    va_end(arguments);
}
