#include "cli/manifest_header.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "core/numeric.h"

/* Each may have an s at its end. */
static const struct {
    const char *words;
    unsigned role;
} vocabulary[] = {
    {" out output outfile result restored deblurred destination dest dst after ", HOLDS_OUTPUT},
    {" in input infile shot source src blurred blurry before ", HOLDS_SHOTS},
    {" blur ", HOLDS_BLURS},
    {" kernel psf ", HOLDS_BLURS | HOLDS_KERNEL_FILES},
    {" note remark comment description memo caption ", HOLDS_REMARKS},
    {" file filename path name image img picture photo and of the ",
     UNKNOWN_ROLE}, /* say nothing either way */
};

/* -1 for a word that is not in the vocabulary. */
static int find_word(const char *word, int length)
{
    char spaced[32];
    if (length > 1 && tolower((unsigned char)word[length - 1]) == 's')
        length--;
    snprintf(spaced, sizeof spaced, " %.*s ", min_int(length, (int)sizeof spaced - 3), word);
    for (int k = 0; k < LENGTH(vocabulary); k++)
        if (strcasestr(vocabulary[k].words, spaced))
            return k;
    return -1;
}

/* A word ends before a capital too, as in "InputFile". */
static int word_length(const unsigned char *text)
{
    int length = 0;
    while ((isalpha(text[length]) || text[length] >= 0x80) &&
           !(length && isupper(text[length]) && islower(text[length - 1])))
        length++;
    return length;
}

unsigned role_of_title(const char *title)
{
    unsigned role = UNKNOWN_ROLE;
    bool is_known = true;
    for (int length; *title; title += max_int(length, 1)) {
        length = word_length((const unsigned char *)title);
        if (length < 2) /* as in "shot A" */
            continue;
        const int word = find_word(title, length);
        is_known &= word >= 0;
        role |= word >= 0 ? vocabulary[word].role : 0;
    }
    if (role & HOLDS_REMARKS)
        return HOLDS_REMARKS;
    return is_known && (role == HOLDS_OUTPUT || !(role & HOLDS_OUTPUT)) ? role : UNKNOWN_ROLE;
}

bool is_header(const CsvRow *row)
{
    int titles = 0;
    for (int column = 0; column < row->cells.count; column++)
        titles += *csv_cell(row, column) != 0;
    return titles > 1;
}

/* Where several titles could be the output's, "output" goes before "result", and that before "outname". */
static int rank_as_output(const char *title)
{
    const bool starts_so = strncasecmp(title, "out", 3) == 0;
    const unsigned role = role_of_title(title);
    return role == HOLDS_OUTPUT ? 2 + starts_so : role == UNKNOWN_ROLE && starts_so;
}

DeblurStatus find_output_column(const CsvRow *header, int *column, DeblurError *error)
{
    int best = 0, rival = -1;
    *column = -1;
    for (int k = 0; k < header->cells.count; k++) {
        const int rank = rank_as_output(csv_cell(header, k));
        if (rank > best) {
            best = rank;
            *column = k;
            rival = -1;
        } else if (rank && rank == best) {
            rival = k;
        }
    }
    if (rival >= 0)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "columns %d and %d could both be the output; title only one \"output\"", *column + 1,
                    rival + 1);
    if (*column < 0 && role_of_title(csv_cell(header, 0)) != UNKNOWN_ROLE)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "column 1 is \"%.40s\", and the header names no output; title its column \"output\"",
                    csv_cell(header, 0));
    return DEBLUR_OK;
}
