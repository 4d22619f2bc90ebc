/* A grid of kernels as text. docs/formats.md has the format. */
#ifndef DEBLUR_BLUR_GRID_FILE_H
#define DEBLUR_BLUR_GRID_FILE_H

#include "core/buffer.h"

bool is_grid_file(const Buffer *contents);
DeblurStatus grid_file_parse(const Buffer *contents, DeblurKernel **kernel, DeblurError *error);

#endif
