#include "format/seal.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

/* The checksum leaves out its own digits, and the four bytes after them, where PNG keeps another. */
enum { WORDS = sizeof SEAL_WORDS - 1, DIGITS = 8, SEAL_SIZE = WORDS + DIGITS, LEFT_OUT = DIGITS + 4 };
enum { PNG_END = 12, JPEG_END = 2, TAIL = 64, PIECE = 1 << 16 };

static void write_digits(void *place, uLong checksum)
{
    char digits[DIGITS + 1];
    snprintf(digits, sizeof digits, "%08x", (unsigned)checksum);
    memcpy(place, digits, DIGITS);
}

/* Before the last `kept` bytes. */
static void insert(Buffer *contents, const char *bytes, size_t size, size_t kept)
{
    unsigned char *added = buffer_extend(contents, size);
    if (added) {
        memmove(added + size - kept, added - kept, kept);
        memcpy(added - kept, bytes, size);
    }
}

#define INSERT(contents, text, kept) insert(contents, text, sizeof(text) - 1, kept)

/* Fills in the first blank seal from there on, and returns it. `checksum` is that of what precedes the
 * contents. */
static unsigned char *sign(Buffer *contents, size_t from, Seal kind, uLong checksum)
{
    unsigned char *seal = contents->failed
                              ? NULL
                              : memmem(contents->bytes + from, contents->size - from, BLANK_SEAL, SEAL_SIZE);
    if (!seal)
        return NULL;
    const size_t before = (size_t)(seal - contents->bytes) + WORDS;
    checksum = crc32_z(checksum, contents->bytes, before);
    if (before + LEFT_OUT < contents->size)
        checksum = crc32_z(checksum, contents->bytes + before + LEFT_OUT, contents->size - before - LEFT_OUT);
    write_digits(seal + WORDS, kind == SEAL_OF_TEST_SHOT ? ~checksum : checksum);
    return seal;
}

static size_t tail_start(const Buffer *contents)
{
    return contents->size < TAIL ? 0 : contents->size - TAIL;
}

static void seal_end(FormatId format, Seal kind, uLong checksum, Buffer *contents)
{
    if (format == FORMAT_PNG)
        INSERT(contents, "\0\0\0\031deBL" BLANK_SEAL "CRC!",
               PNG_END); /* a private chunk that editors must not copy */
    else if (format == FORMAT_JPEG)
        INSERT(contents, "\xff\xfe\0\033" BLANK_SEAL, JPEG_END); /* a comment */
    else if (format == FORMAT_AVIF)
        INSERT(contents, "\0\0\0\041free" BLANK_SEAL, 0);
    else if (format == FORMAT_TIFF)
        INSERT(contents, BLANK_SEAL, 0); /* bytes that no tag points to */
    unsigned char *seal = sign(contents, format == FORMAT_FITS ? 0 : tail_start(contents), kind, checksum);
    if (!seal || format != FORMAT_PNG)
        return;
    const uLong of_chunk = crc32_z(0, seal - 4, 4 + SEAL_SIZE);
    for (int k = 0; k < 4; k++)
        seal[SEAL_SIZE + k] = (unsigned char)(of_chunk >> (24 - 8 * k));
}

void seal_contents(FormatId format, Seal kind, Buffer *contents)
{
    seal_end(format, kind, 0, contents);
}

void seal_pdf(Buffer *contents)
{
    /* Nothing points to what follows the last table, so a comment there moves no offset. */
    const char keyword[] = "startxref";
    const size_t from = tail_start(contents);
    const unsigned char *last_lines =
        memmem(contents->bytes + from, contents->size - from, keyword, sizeof keyword - 1);
    if (!last_lines)
        return;
    INSERT(contents, "%" BLANK_SEAL "\n", (size_t)(contents->bytes + contents->size - last_lines));
    sign(contents, from, SEAL_OF_RESULT, 0);
}

static bool add_to_checksum(uLong *checksum, int file, off_t from, off_t to)
{
    unsigned char piece[PIECE];
    for (ssize_t got; from < to; from += got) {
        got = pread(file, piece, (size_t)(to - from < PIECE ? to - from : PIECE), from);
        if (got <= 0)
            return false;
        *checksum = crc32_z(*checksum, piece, (size_t)got);
    }
    return true;
}

bool seal_file(FormatId format, int file)
{
    Buffer end = {0};
    uLong checksum = 0;
    const off_t start = lseek(file, -PNG_END, SEEK_END);
    bool done = start >= 0 && add_to_checksum(&checksum, file, 0, start) && buffer_extend(&end, PNG_END) &&
                pread(file, end.bytes, PNG_END, start) == PNG_END;
    if (done)
        seal_end(format, SEAL_OF_RESULT, checksum, &end);
    done = done && !end.failed && pwrite(file, end.bytes, end.size, start) == (ssize_t)end.size;
    buffer_free(&end);
    return done;
}

/* The first seal in `length` bytes from there, if it is true. */
static Seal seal_at(int file, off_t size, off_t from, size_t length)
{
    char piece[PIECE], digits[DIGITS];
    const ssize_t got = pread(file, piece, length, from);
    const char *seal = got > SEAL_SIZE ? memmem(piece, (size_t)got - DIGITS, SEAL_WORDS, WORDS) : NULL;
    const off_t before = seal ? from + (seal - piece) + WORDS : 0;
    uLong checksum = 0;
    if (!seal || !add_to_checksum(&checksum, file, 0, before) ||
        !add_to_checksum(&checksum, file, before + LEFT_OUT, size))
        return NO_SEAL;
    write_digits(digits, checksum);
    if (memcmp(seal + WORDS, digits, DIGITS) == 0)
        return SEAL_OF_RESULT;
    write_digits(digits, ~checksum);
    return memcmp(seal + WORDS, digits, DIGITS) == 0 ? SEAL_OF_TEST_SHOT : NO_SEAL;
}

Seal file_seal(int file)
{
    const off_t size = lseek(file, 0, SEEK_END);
    if (size <= TAIL)
        return NO_SEAL;
    const Seal at_end = seal_at(file, size, size - TAIL, TAIL);
    return at_end ? at_end : seal_at(file, size, 0, PIECE);
}
