#include "cli/blur_words.h"

#include <string.h>
#include <strings.h>

#include "core/file.h"
#include "core/number.h"
#include "core/numeric.h"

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

bool names_picture(const char *cell)
{
    const char *ending = path_ending(cell);
    return strlen(ending) >= 4 && strspn(ending + 1, "0123456789") == 0 && !strchr(ending, ' ');
}

bool starts_blur(const char *cell)
{
    DeblurFamily family;
    return after_keyword(cell, &family) &&
           (family == DEBLUR_SHAKE || strchr("-'", *cell) || strstr(cell, " + ") || !names_picture(cell));
}

bool continues_blur(const Buffer *blurs, const char *cell)
{
    const char *last = strrchr(buffer_text(blurs), '\n');
    DeblurFamily family;
    const char *value = last ? after_keyword(last + 1, &family) : NULL;
    double number;
    if (!value || family == DEBLUR_ANY_BLUR)
        return false;
    if (!*value)
        return true;
    if (family == DEBLUR_SHAKE || !number_scan(&cell, '.', &number))
        return false;
    return !*cell || (*cell == ' ' && after_keyword(cell + strspn(cell, " +"), &family));
}

void append_blurs(Buffer *blurs, const char *cell)
{
    for (const char *c = cell; *c; c++) {
        DeblurFamily family;
        const size_t gap = strspn(c, " +");
        const bool parts =
            *c == ' ' && (c[gap] == '-' || memchr(c, '+', gap)) && after_keyword(c + gap, &family);
        buffer_append(blurs, parts ? "\n" : c, 1);
        c += parts ? gap - 1 : 0;
    }
}

void mend_spaces(char *cell)
{
    char mended[256];
    if (strlen(cell) >= sizeof mended)
        return;
    memcpy(mended, cell, strlen(cell) + 1);
    for (char *space; (space = strstr(mended, "\u00a0"));) {
        *space = ' ';
        memmove(space + 1, space + 2, strlen(space + 1));
    }
    if (starts_blur(mended))
        memcpy(cell, mended, strlen(mended) + 1);
}
