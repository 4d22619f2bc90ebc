/* Why a result may be no better than its shot. Every front end must show these. */
#ifndef DEBLUR_ESTIMATE_DOUBTS_H
#define DEBLUR_ESTIMATE_DOUBTS_H

#include "core/buffer.h"

/* Each adds one line, or nothing. */
void append_doubt_of_estimate(Buffer *lines, const DeblurEstimate *estimate);
void append_doubt_of_result(Buffer *lines, const DeblurResult *result);

/* Those lines, and one for each shot that was left out, with the shots known by their numbers. There may be
 * no estimates, and `result` may be NULL. */
void append_doubts(Buffer *lines, const DeblurEstimate *const *estimates, int count,
                   const DeblurResult *result);

/* Such as "a clear gain". */
const char *gain_in_words(double gain);

#endif
