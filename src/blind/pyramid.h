/* A shot in grey at scales a factor of sqrt(2) apart. Level 0 is the full size. */
#ifndef DEBLUR_BLIND_PYRAMID_H
#define DEBLUR_BLIND_PYRAMID_H

#include "blur/fft.h"
#include "likelihood/scene.h"

enum { MAX_LEVELS = 24 };

typedef struct PyramidLevel {
    DeblurImage *grey;
    DeblurImage *missing, *clipped; /* the share of each pixel; NULL when there is none */
} PyramidLevel;

typedef struct Pyramid {
    PyramidLevel levels[MAX_LEVELS];
    int count;
} Pyramid;

/* How many times smaller a level is. */
double level_factor(int level);

/* Of the shot's inner region, and if asked without the tone curve: a camera blurs light before that, and an
 * editor after it. Free `pyramid` after a failure too. */
DeblurStatus pyramid_in_light(Pyramid *pyramid, const Observation *shot, bool undoes_curve,
                              DeblurError *error);
void pyramid_free(Pyramid *pyramid);

/* The part of a level to work on, scaled to a standard contrast. */
typedef struct View {
    int width, height;
    float *grey;
    float *seen;         /* 1 where a pixel is the blurred scene, and 0 where not */
    float *clipped;      /* the share of each pixel */
    DeblurRegion window; /* of the level */
} View;

typedef struct ViewSize {
    double pixels;       /* about the most */
    int room_x, room_y;  /* that its plane will leave for a kernel; 0 if that is not known */
    DeblurRegion within; /* of the level; a width of 0 is anywhere */
} ViewSize;

/* The whole level if that is small enough, and otherwise its most detailed window. Free view->grey after a
 * failure too. */
DeblurStatus pyramid_view(const Pyramid *pyramid, int level, ViewSize size, View *view, DeblurError *error);

/* A copy of a part of a view. Free part->grey after a failure too. */
DeblurStatus view_crop(const View *view, DeblurRegion region, View *part, DeblurError *error);

/* Lays the view in the corner of a periodic plane, and bridges the rest. */
void view_to_plane(const View *view, const Fft *fft, float *plane);

#endif
