/* What the blur map sees of a picture: at four scales, the structure tensors of its slope and of its
 * curvature. A round blur lowers both eigenvalues of the fine ones, and a streak only the lesser, whatever
 * its direction. */
#ifndef DEBLUR_MEASURE_STRUCTURE_H
#define DEBLUR_MEASURE_STRUCTURE_H

#include "image/image.h"
#include "network/feature_map.h"

enum { MAP_CELL = 4 }; /* in pixels */

/* The logarithms of the eigenvalues come first, less their mean, which is the contrast. */
enum { STRUCTURE_CONTRAST = 32, STRUCTURE_LEVEL, STRUCTURE_CONSTANT, STRUCTURE_FEATURES };

/* Of a window of whole cells, into a map of zeros. Returns false without memory. */
bool measure_structure(const FeatureMap *features, const DeblurImage *image, DeblurRegion window);

#endif
