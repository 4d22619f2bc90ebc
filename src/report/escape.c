#include "report/escape.h"

#include <string.h>

#include "core/text.h"

/* The length of a character that is safe to show, or 0. */
static int printable_length(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    const bool control = bytes[0] < 0x20 || bytes[0] == 0x7f || (bytes[0] == 0xc2 && bytes[1] < 0xa0);
    const bool not_in_xml = bytes[0] == 0xef && bytes[1] == 0xbf && bytes[2] >= 0xbe;
    return control || not_in_xml ? 0 : utf8_length(text);
}

static void append_characters(Buffer *out, const char *text, bool markup)
{
    while (*text) {
        const int length = printable_length(text);
        if (length == 0)
            buffer_append_text(out, "?");
        else if (markup && strchr("&<>\"'", *text))
            buffer_printf(out, "&#%d;", *text);
        else
            buffer_append(out, text, (size_t)length);
        text += length ? length : 1;
    }
}

void append_markup(Buffer *out, const char *text)
{
    append_characters(out, text, true);
}

void append_printable(Buffer *out, const char *text)
{
    append_characters(out, text, false);
}

static unsigned code_point(const char *text, int length)
{
    unsigned code = (unsigned char)*text & (length == 1 ? 0x7f : 0xff >> (length + 1));
    for (int k = 1; k < length; k++)
        code = code << 6 | ((unsigned char)text[k] & 0x3f);
    return code;
}

void append_latex(Buffer *out, const char *text)
{
    static const char *const words[128] = {['\\'] = "\\textbackslash{}",
                                           ['^'] = "\\textasciicircum{}",
                                           ['~'] = "\\textasciitilde{}",
                                           ['<'] = "\\textless{}",
                                           ['>'] = "\\textgreater{}",
                                           ['|'] = "\\textbar{}",
                                           ['"'] = "\\texttt{\"}",
                                           ['['] = "{[}",
                                           ['*'] = "$*$"};
    for (int length; *text; text += length ? length : 1) {
        length = printable_length(text);
        const unsigned code = length ? code_point(text, length) : '?';
        const bool is_accented = code >= 0xc0 && code <= 0xff && (code | 0x20) != 0xf0 &&
                                 (code | 0x20) != 0xfe; /* no eth or thorn */
        if (is_accented)
            buffer_append(out, text, (size_t)length);
        else if (code >= 128)
            buffer_printf(out, "U+%04X", code);
        else if (words[code])
            buffer_append_text(out, words[code]);
        else
            buffer_printf(out, "%s%c", strchr("#$%&_{}", (int)code) ? "\\" : "", (int)code);
    }
}

void append_markdown(Buffer *out, const char *text)
{
    for (int length; *text; text += length ? length : 1) {
        length = printable_length(text);
        buffer_append_text(out, strchr("\\`*_[]<>|&$~", *text) ? "\\" : "");
        buffer_append(out, length ? text : "?", length ? (size_t)length : 1);
    }
}

static void append_quoted(Buffer *out, const char *text, char quote, const char *escaped_quote)
{
    for (; *text; text++) {
        if (*text == quote)
            buffer_append_text(out, escaped_quote);
        else
            buffer_append(out, text, 1);
    }
    buffer_append(out, &quote, 1);
}

static bool looks_like_formula(const char *text)
{
    const char first = text[strspn(text, " ")];
    return first && strchr("=+-@\t\r\n", first);
}

void append_csv_quoted(Buffer *out, const char *text)
{
    if (!strpbrk(text, ",;\"' \t\r\n")) {
        buffer_append_text(out, text);
        return;
    }
    buffer_append_text(out, "\"");
    append_quoted(out, text, '"', "\"\"");
}

void append_csv_cell(Buffer *out, const char *text)
{
    if (!looks_like_formula(text)) {
        append_csv_quoted(out, text);
        return;
    }
    buffer_append_text(out, "\"'");
    append_quoted(out, text, '"', "\"\"");
}

const char *unguarded_cell(const char *cell)
{
    return cell + (*cell == '\'' && looks_like_formula(cell + 1));
}

void append_shell_word(Buffer *out, const char *text)
{
    static const char plain[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+,-./:=@_";
    if (*text && !text[strspn(text, plain)]) {
        buffer_append_text(out, text);
        return;
    }
    buffer_append_text(out, "'");
    append_quoted(out, text, '\'', "'\\''");
}

void append_json_string(Buffer *out, const char *text)
{
    buffer_append_text(out, "\"");
    for (; *text; text++) {
        if ((unsigned char)*text < ' ' || strchr("\"\\", *text))
            buffer_printf(out, "\\u%04x", (unsigned)*text);
        else
            buffer_append(out, text, 1);
    }
    buffer_append_text(out, "\"");
}
