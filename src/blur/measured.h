/* Makes a kernel of what people measure or save: a picture of a bead, or the array that FFT code uses. */
#ifndef DEBLUR_BLUR_MEASURED_H
#define DEBLUR_BLUR_MEASURED_H

#include "core/buffer.h"

/* Takes raw weights, whose sides may be past the limit. Appends to `changes` what it did, which is nothing
 * for a kernel that is fit for use. */
DeblurStatus kernel_tidy(DeblurKernel *kernel, Buffer *changes, DeblurError *error);

#endif
