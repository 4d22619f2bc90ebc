/* Plane projective maps, and pictures seen through them. */
#ifndef DEBLUR_IMAGE_WARP_H
#define DEBLUR_IMAGE_WARP_H

#include "image/image.h"

/* (x, y) goes to (h0 x + h1 y + h2, h3 x + h4 y + h5) / (h6 x + h7 y + 1). */
typedef struct Homography {
    double h[8];
} Homography;

static inline void homography_apply(const Homography *map, double x, double y, double *to_x, double *to_y)
{
    const double *h = map->h, scale = 1 / (h[6] * x + h[7] * y + 1);
    *to_x = (h[0] * x + h[1] * y + h[2]) * scale;
    *to_y = (h[3] * x + h[4] * y + h[5]) * scale;
}

typedef struct Point {
    double x, y;
} Point;

static inline Point image_middle(const DeblurImage *image)
{
    return (Point){(image->width - 1) / 2.0, (image->height - 1) / 2.0};
}

/* How far the map moves a point. */
static inline Point homography_shift(const Homography *map, Point from)
{
    Point to;
    homography_apply(map, from.x, from.y, &to.x, &to.y);
    return (Point){to.x - from.x, to.y - from.y};
}

/* The same map in the coordinates scale x + (left, top), on both sides. */
Homography homography_rescale(const Homography *map, double scale, double left, double top);

/* The derivative at a point, row by row. */
void homography_jacobian(const Homography *map, double x, double y, double jacobian[4]);

/* Between the four nearest samples of a grey picture; NaN beyond them. */
float image_bilinear(const DeblurImage *grey, double x, double y);

/* warped(p) = image(map p), through Lanczos's filter of five lobes. Beyond its edge the picture is mirrored.
 */
DeblurStatus image_warp(const DeblurImage *image, const Homography *map, DeblurImage **warped,
                        DeblurError *error);

#endif
