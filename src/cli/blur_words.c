#include "cli/blur_words.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "core/file.h"
#include "core/number.h"
#include "core/numeric.h"
#include "core/text.h"

static const struct {
    const char *letter, *word;
    DeblurFamily family;
} keywords[] = {
    {"-g", "gaussian", DEBLUR_GAUSSIAN}, {"-d", "disk", DEBLUR_DISK},     {"-m", "motion", DEBLUR_MOTION},
    {"-k", "kernel", DEBLUR_SHAKE},      {NULL, "moffat", DEBLUR_MOFFAT}, {NULL, "auto", DEBLUR_ANY_BLUR},
};

const char *after_keyword(const char *text, DeblurFamily *family)
{
    text += *text == '\''; /* a spreadsheet's mark for text */
    for (int k = 0; k < LENGTH(keywords); k++) {
        const char *letter = keywords[k].letter, *word = text + (strncmp(text, "--", 2) == 0 ? 2 : 0),
                   *rest = NULL;
        if (strncasecmp(word, keywords[k].word, strlen(keywords[k].word)) == 0)
            rest = word + strlen(keywords[k].word);
        else if (letter && strncmp(text, letter, 2) == 0)
            rest = text + 2;
        *family = keywords[k].family;
        if (rest && (strchr(" =", *rest) || (rest == text + 2 && strchr("0123456789.", *rest))))
            return rest + strspn(rest, " =");
    }
    return NULL;
}

static bool has_file_ending(const char *cell)
{
    const char *ending = path_ending(cell);
    return strlen(ending) >= 4 && strspn(ending + 1, "0123456789") == 0 && !strchr(ending, ' ');
}

bool starts_blur(const char *cell)
{
    char plain[64];
    snprintf(plain, sizeof plain, "%s", cell);
    text_plain_spaces(plain);
    DeblurFamily family;
    return after_keyword(plain, &family) &&
           (family == DEBLUR_SHAKE || strchr("-'", *cell) || strstr(cell, " + ") || !has_file_ending(cell));
}

bool is_bare_keyword(const char *cell)
{
    DeblurFamily family;
    const char *value = after_keyword(cell, &family);
    return value && !*value && family != DEBLUR_ANY_BLUR;
}

bool is_cut_blur(const char *cell, const char *next)
{
    Buffer blurs = {0};
    buffer_append_text(&blurs, "\n");
    append_blurs(&blurs, cell);
    DeblurFamily family;
    const char *value = blurs.failed ? NULL : after_keyword(strrchr(buffer_text(&blurs), '\n') + 1, &family);
    int commas = 0;
    for (const char *c = value; c && *c; c++)
        commas += *c == ',' || *c == ';';
    const bool takes_more =
        value && *value &&
        commas < (family == DEBLUR_MOFFAT ? 2 : family == DEBLUR_GAUSSIAN || family == DEBLUR_MOTION);
    buffer_free(&blurs);
    double number;
    return takes_more && starts_blur(cell) && number_scan(&next, '.', &number) &&
           (!*next || (*next == ' ' && after_keyword(next + strspn(next, " +"), &family)));
}

void append_blurs(Buffer *blurs, const char *cell)
{
    Buffer plain = {0};
    buffer_append_text(&plain, cell);
    if (plain.size)
        text_plain_spaces((char *)plain.bytes); /* word processors put them between a blur and its value */
    for (const char *c = buffer_text(&plain); *c; c++) {
        DeblurFamily family;
        const size_t gap = strspn(c, " +");
        const bool parts =
            *c == ' ' && (c[gap] == '-' || memchr(c, '+', gap)) && after_keyword(c + gap, &family);
        buffer_append(blurs, parts ? "\n" : c, 1);
        c += parts ? gap - 1 : 0;
    }
    blurs->failed |= plain.failed;
    buffer_free(&plain);
}
