#include "report/columns.h"

#include <math.h>
#include <string.h>

#include "core/number.h"

enum { OUTCOME = sizeof(Entry) }; /* in place of an offset: it is no field */
enum { SHOWN = IN_TEXT | IN_PAGE, ANYWHERE = IN_CSV | SHOWN, OF_BOTH = OF_EXPERIMENT | OF_RESTORATION };
#define FIELD(name) offsetof(Entry, name)

/* Scripts rely on these names and their order: a new column of a file or of the text goes last. */
// clang-format off
const Column columns[COLUMN_COUNT] = {
    {"picture", "picture", FIELD(picture), TEXT, OF_BOTH | ANYWHERE | ON_PHONE},
    {"output", "output", FIELD(output), TEXT, OF_RESTORATION | ANYWHERE},
    {"status", "status", FIELD(status), TEXT, OF_RESTORATION | IN_CSV},
    {"blurs", "blurs", FIELD(blurs), TEXT, OF_BOTH | ANYWHERE | ON_PHONE},
    {"solver", "solver", FIELD(solver), TEXT, OF_RESTORATION | ANYWHERE},
    {"solver", "solver", FIELD(solver), TEXT, OF_EXPERIMENT | ANYWHERE | ON_PHONE},
    {"noise", "noise", FIELD(noise), 2, OF_RESTORATION | ANYWHERE},
    {"blurred_psnr_db", "blurred dB", FIELD(blurred_psnr), 2, OF_RESTORATION | ANYWHERE | ON_PHONE},
    {"blurred_psnr_db", "blurred dB", FIELD(blurred_psnr), 2, OF_EXPERIMENT | ANYWHERE},
    {"psnr_db", "restored dB", FIELD(psnr), 2, OF_BOTH | ANYWHERE | ON_PHONE},
    {"iterate_psnr_db", "iterate dB", FIELD(iterate_psnr), 2, OF_EXPERIMENT | IN_PAGE | ON_PHONE},
    {"ssim", "SSIM", FIELD(ssim), 4, OF_BOTH | ANYWHERE},
    {"iterations", "iterations", FIELD(iterations), 0, OF_BOTH | ANYWHERE},
    {"iterations_to_target", "to target", FIELD(iterations_to_target), 0, OF_EXPERIMENT | ANYWHERE},
    {"seconds", "seconds", FIELD(seconds), 2, OF_BOTH | ANYWHERE},
    {"message", "message", FIELD(message), TEXT, OF_RESTORATION | ANYWHERE | ON_PHONE},
    {"iterations_to_exact", "exact at", FIELD(iterations_to_exact), 0, OF_EXPERIMENT | ANYWHERE | ON_PHONE},
    {"outcome", "outcome", OUTCOME, TEXT, OF_RESTORATION | ANYWHERE | ON_PHONE},
    {"expected_gain_db", "expected gain dB", FIELD(expected_gain), 1, OF_RESTORATION | ANYWHERE},
    {"deviation_db", "deviation dB", FIELD(psnr_deviation), 2, OF_EXPERIMENT | SHOWN},
    {"seed", "seed", FIELD(seed), TEXT, OF_EXPERIMENT | ANYWHERE | IF_VARYING},
    {"noise", "noise", FIELD(added_noise), TEXT, OF_EXPERIMENT | ANYWHERE | A_CONDITION | ON_PHONE},
    {"prior", "prior", FIELD(prior), TEXT, OF_EXPERIMENT | ANYWHERE | A_CONDITION | ON_PHONE},
    {"plain", "plain", FIELD(plain), TEXT, OF_EXPERIMENT | IN_CSV},
    {"form", "form", FIELD(form), TEXT, OF_EXPERIMENT | SHOWN | A_CONDITION},
    {"parameters", "parameters", FIELD(parameters), TEXT, OF_EXPERIMENT | ANYWHERE | ON_PHONE},
    {"boundary", "boundary", FIELD(boundary), TEXT, OF_EXPERIMENT | ANYWHERE | A_CONDITION},
    {"options", "options", FIELD(other_flags), TEXT, OF_EXPERIMENT | IN_CSV},
    {"iterate_psnr_db", "iterate dB", FIELD(iterate_psnr), 2, OF_EXPERIMENT | IN_CSV},
    {"message", "message", FIELD(message), TEXT, OF_EXPERIMENT | IN_CSV | IN_PAGE},
    {"output", "output", FIELD(output), TEXT, OF_EXPERIMENT | IN_CSV},
};
// clang-format on

bool column_belongs(const Column *column, const Report *report, int place)
{
    return (column->places & place) &&
           (column->places & (report->simulated ? OF_EXPERIMENT : OF_RESTORATION));
}

const char *column_text(const Column *column, const Entry *entry)
{
    if (entry->is_mean && column->offset == FIELD(picture))
        return "mean";
    if (entry->is_mean && column->offset == FIELD(seed))
        return "";
    return column->offset == OUTCOME ? outcome_name(entry_outcome(entry)) : entry_text(entry, column->offset);
}

void entry_fill_cell(Entry *entry, const char *name, const char *cell)
{
    for (const Column *column = columns; column < columns + COLUMN_COUNT; column++) {
        if (strcmp(column->name, name) != 0 || !(column->places & OF_RESTORATION))
            continue;
        void *field = (char *)entry + column->offset;
        if (column->offset == OUTCOME) {
            entry->is_doubtful = strcmp(cell, outcome_name(DOUBTFUL)) == 0;
        } else if (column->decimals == TEXT) {
            buffer_truncate(field, 0);
            buffer_append_text(field, cell);
        } else if (!number_parse(cell, '.', field)) {
            *(double *)field = NAN;
        }
    }
}
