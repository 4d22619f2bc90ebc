/* Kernels as spreadsheets, MATLAB and NumPy write them. docs/formats.md has the rules. */
#ifndef DEBLUR_BLUR_MATRIX_TEXT_H
#define DEBLUR_BLUR_MATRIX_TEXT_H

#include "core/buffer.h"

/* The kernel still needs kernel_finish. `remark` is told how empty columns were read; without it, they are
 * passed over. */
DeblurStatus matrix_text_parse(const unsigned char *bytes, size_t size, Buffer *remark, DeblurKernel **kernel,
                               DeblurError *error);

void matrix_text_append(Buffer *text, const DeblurKernel *kernel);

#endif
