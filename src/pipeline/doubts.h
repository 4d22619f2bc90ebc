/* Why a result may be no better than its shot. Every front end must show these. */
#ifndef DEBLUR_PIPELINE_DOUBTS_H
#define DEBLUR_PIPELINE_DOUBTS_H

#include "core/buffer.h"

/* One line each. Either may be NULL. */
void append_doubts(Buffer *lines, const DeblurEstimate *estimate, const DeblurResult *result);

/* A line for each shot that was left out. */
void append_strays(Buffer *lines, const DeblurResult *result);

#endif
