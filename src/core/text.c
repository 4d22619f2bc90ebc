#include "core/text.h"

#include <iconv.h>
#include <string.h>

/* Returns false for bytes that are not in that encoding. */
static bool append_converted(Buffer *text, const char *encoding, const unsigned char *bytes, size_t size)
{
    size_t room = 2 * size;
    char *from = (char *)bytes, *to = (char *)buffer_extend(text, room);
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    const bool is_whole = to && iconv(converter, &from, &size, &to, &room) != (size_t)-1;
    iconv_close(converter);
    if (is_whole)
        buffer_truncate(text, text->size - room);
    return is_whole;
}

static void normalise(Buffer *text)
{
    enum { DOS_END_OF_FILE = 0x1a };
    unsigned char *bytes = text->bytes;
    size_t size = 0;
    for (size_t k = 0; k < text->size; k++) {
        if (strncmp((const char *)bytes + k, "\xef\xbb\xbf", 3) == 0)
            k += 2;
        else if (bytes[k] == '\r' && bytes[k + 1] != '\n')
            bytes[size++] = '\n';
        else if (bytes[k] != '\r' && bytes[k] != DOS_END_OF_FILE)
            bytes[size++] = bytes[k];
    }
    buffer_truncate(text, size);
}

DeblurStatus text_decode(const unsigned char *bytes, size_t size, Buffer *text, DeblurError *error)
{
    /* UTF-16 starts with its mark, or with a letter of which one byte is 0. */
    const bool is_big = size >= 2 && (!bytes[0] || memcmp(bytes, "\xfe\xff", 2) == 0);
    const bool is_little = size >= 2 && (!bytes[1] || memcmp(bytes, "\xff\xfe", 2) == 0);
    bool is_text = true;
    buffer_extend(text, 0);
    if (is_big || is_little)
        is_text = append_converted(text, is_big ? "UTF-16BE" : "UTF-16LE", bytes, size);
    else
        buffer_append(text, bytes, size);
    if (text->failed)
        return FAIL_MEMORY(error);
    if (!is_text || strlen(buffer_text(text)) != text->size)
        return FAIL(error, DEBLUR_ERROR_DATA, "this is not a text file; save it as CSV");
    normalise(text);
    return DEBLUR_OK;
}

int utf8_length(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xc2 || bytes[0] > 0xf4)
        return 0;
    const int length = 2 + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
    for (int k = 1; k < length; k++)
        if ((bytes[k] & 0xc0) != 0x80)
            return 0;
    return length;
}

void text_plain_spaces(char *text)
{
    static const char no_break_space[] = "\u00a0";
    for (char *space = text; (space = strstr(space, no_break_space));)
        memset(space, ' ', strlen(no_break_space));
}

char *text_trim(char *text)
{
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length && strchr(" \t", text[length - 1]))
        text[--length] = 0;
    return text;
}
