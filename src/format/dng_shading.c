/* After chapter 7 of the DNG specification. Opcodes are big-endian in every file. */
#include "format/dng_shading.h"

#include <limits.h>

#include "core/numeric.h"
#include "format/sensor_data.h"

enum { FIX_VIGNETTE_RADIAL = 3, GAIN_MAP = 9 };
enum { TAG_OPCODES_ON_MOSAIC = 51009, TAG_OPCODES_ON_COLOURS = 51022 };

/* The offsets of the parameters. Pairs have the vertical one first. */
enum {
    AREA = 0,
    PLANE = 16,
    PLANES = 20,
    PITCH = 24,
    POINTS = 32,
    SPACING = 40,
    ORIGIN = 56,
    MAP_PLANES = 72,
    GAINS = 76
};
enum { RADIAL_TERMS = 5, RADIAL_CENTRE = 40, RADIAL_SIZE = 56 };

typedef struct Opcode {
    uint64_t id;
    Tags parameters;
    bool is_on_colours; /* its planes are colours, also where the file has a mosaic */
    int sides[2];       /* of the picture: rows and columns */
} Opcode;

static double whole(const Opcode *opcode, int offset, int index)
{
    return (double)tags_get(&opcode->parameters, (uint64_t)offset + 4 * (uint64_t)index, 4);
}

static double real(const Opcode *opcode, int offset, int index)
{
    return tags_get_real(&opcode->parameters, (uint64_t)offset + 8 * (uint64_t)index, 8);
}

static bool is_usable(const Opcode *opcode)
{
    const double gains = whole(opcode, POINTS, 0) * whole(opcode, POINTS, 1) * whole(opcode, MAP_PLANES, 0);
    if (opcode->id == FIX_VIGNETTE_RADIAL)
        return opcode->parameters.size >= RADIAL_SIZE;
    return opcode->id == GAIN_MAP && gains >= 1 && GAINS + 4 * gains <= (double)opcode->parameters.size &&
           whole(opcode, PITCH, 0) >= 1 && whole(opcode, PITCH, 1) >= 1;
}

/* Bilinear between the map's points, and 1 for a sample that the opcode does not name. */
static double mapped_gain(const Opcode *opcode, const int place[2], int plane)
{
    double low[2], high[2], share[2];
    for (int axis = 0; axis < 2; axis++) {
        const int64_t inside = place[axis] - (int64_t)whole(opcode, AREA, axis);
        if (inside < 0 || inside % (int64_t)whole(opcode, PITCH, axis) ||
            place[axis] >= whole(opcode, AREA, 2 + axis))
            return 1;
        const double last = whole(opcode, POINTS, axis) - 1,
                     position = (place[axis] + 0.5) / opcode->sides[axis];
        const double point =
            fmin(fmax((position - real(opcode, ORIGIN, axis)) / real(opcode, SPACING, axis), 0), last);
        low[axis] = floor(point);
        high[axis] = ceil(point);
        share[axis] = point - low[axis];
    }
    const double own_plane = plane - whole(opcode, PLANE, 0), planes = whole(opcode, MAP_PLANES, 0);
    if (own_plane < 0 || own_plane >= whole(opcode, PLANES, 0))
        return 1;
    double gain = 0;
    for (int below = 0; below < 2; below++)
        for (int right = 0; right < 2; right++) {
            const double point = (below ? high : low)[0] * whole(opcode, POINTS, 1) + (right ? high : low)[1];
            const uint64_t offset = GAINS + 4 * (uint64_t)(point * planes + fmin(own_plane, planes - 1));
            gain += (below ? share[0] : 1 - share[0]) * (right ? share[1] : 1 - share[1]) *
                    tags_get_real(&opcode->parameters, offset, 4);
        }
    return gain;
}

/* 1 + k0 r^2 + ... + k4 r^10, where r is 1 at the corner that is furthest from the centre. */
static double radial_gain(const Opcode *opcode, const int place[2])
{
    double distance = 0, furthest = 0;
    for (int axis = 0; axis < 2; axis++) {
        const double last = opcode->sides[axis] - 1, centre = last * real(opcode, RADIAL_CENTRE, 1 - axis);
        distance += square(place[axis] - centre);
        furthest += square(fmax(centre, last - centre));
    }
    double gain = 0;
    for (int k = RADIAL_TERMS - 1; k >= 0; k--)
        gain = (gain + real(opcode, 0, k)) * distance / furthest;
    return 1 + gain;
}

static double black_level(const libraw_colordata_t *colour, int row, int column, int channel)
{
    enum { PATTERN_ROWS = 4, PATTERN_COLUMNS, PATTERN };
    const unsigned *levels = colour->cblack, rows = levels[PATTERN_ROWS], columns = levels[PATTERN_COLUMNS];
    const unsigned place =
        rows && columns ? (unsigned)row % rows * columns + (unsigned)column % columns : UINT_MAX;
    return colour->black + levels[channel] +
           (place < LIBRAW_CBLACK_SIZE - PATTERN ? levels[PATTERN + place] : 0);
}

static void apply(libraw_data_t *raw, const Opcode *opcode)
{
    const libraw_rawdata_t *data = &raw->rawdata;
    uint16_t *samples = data->raw_image      ? data->raw_image
                        : data->color4_image ? *data->color4_image
                                             : *data->color3_image;
    const int step = data->raw_image      ? 1
                     : data->color4_image ? 4
                                          : 3,
              planes = min_int(step, raw->idata.colors);
    for (int y = 0; y < opcode->sides[0]; y++) {
        uint16_t *row = samples + at(raw->sizes.left_margin * step, raw->sizes.top_margin + y,
                                     (int)raw->sizes.raw_pitch / 2);
        for (int x = 0; x < opcode->sides[1]; x++)
            for (int plane = 0; plane < planes; plane++) {
                const int channel = step == 1 && raw->idata.filters ? libraw_COLOR(raw, y, x) : plane;
                const int named = !opcode->is_on_colours ? plane
                                  : channel == 3         ? 1
                                                         : channel; /* LibRaw's second green */
                const int place[2] = {y, x};
                const double gain =
                    opcode->id == GAIN_MAP ? mapped_gain(opcode, place, named) : radial_gain(opcode, place);
                const double black = black_level(&data->color, y, x, channel);
                uint16_t *sample = &row[at(plane, x, step)];
                *sample = (uint16_t)fmin(fmax(round(black + gain * (*sample - black)), 0), UINT16_MAX);
            }
    }
}

static bool apply_list(libraw_data_t *raw, const Tags *file, unsigned id)
{
    enum { HEADER = 16, MOST_OPCODES = 16 };
    const libraw_rawdata_t *data = &raw->rawdata;
    const bool has_integers = data->raw_image || data->color4_image || data->color3_image;
    Tag tag;
    if (!find_tag(file, find_sensor_directory(file), id, &tag))
        return true;
    const Tags list = {file->bytes + tag.value, tag.value_size, true};
    const uint64_t count = tags_get(&list, 0, 4);
    uint64_t applied = 0;
    for (uint64_t k = 0, start = 4; k < count && k < MOST_OPCODES; k++) {
        const uint64_t size = tags_get(&list, start + HEADER - 4, 4);
        if (start + HEADER + size > list.size)
            break;
        const Opcode opcode = {tags_get(&list, start, 4),
                               {list.bytes + start + HEADER, size, true},
                               id == TAG_OPCODES_ON_COLOURS,
                               {raw->sizes.height, raw->sizes.width}};
        if (has_integers && is_usable(&opcode)) {
            apply(raw, &opcode);
            applied++;
        }
        start += HEADER + size;
    }
    return applied == count;
}

bool dng_undo_shading(libraw_data_t *raw, const unsigned char *bytes, size_t size)
{
    const Tags file = tags_view(bytes, size);
    const bool on_mosaic = apply_list(raw, &file, TAG_OPCODES_ON_MOSAIC);
    return apply_list(raw, &file, TAG_OPCODES_ON_COLOURS) && on_mosaic;
}
