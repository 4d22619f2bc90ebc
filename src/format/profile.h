/* What a file says about the meaning of its colours. */
#ifndef DEBLUR_FORMAT_PROFILE_H
#define DEBLUR_FORMAT_PROFILE_H

#include "image/colour.h"
#include "image/image.h"

/* For a picture that was just read: finds the curve of its profile, and makes one for EXIF's mark of Adobe
 * RGB. */
void profile_interpret(DeblurImage *image);

/* It borrows from the picture. A file that says nothing is taken to have that of sRGB. Fails for HDR. */
DeblurStatus image_curve(const DeblurImage *image, Curve *curve, DeblurError *error);

/* What a format can say about colour without a profile, and whether it stores grey as RGB. */
typedef struct ColourRoom {
    bool has_png_chunks, has_code_points, lacks_grey;
} ColourRoom;

/* The ICC profile, if any, with which the picture looks the same in such a format. Returns false if it needs
 * one that cannot be made. */
bool profile_for_saving(const DeblurImage *image, ColourRoom room, Buffer *profile);

#endif
