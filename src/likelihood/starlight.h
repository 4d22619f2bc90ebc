/* Points on a smooth background: b = k * h + g, where h is 0 but for the points. Richardson and Lucy's
 * iteration finds h above g, and a running median finds g under h, in turn. The texture that is left joins h,
 * a little narrowed, since a prior made for pictures would take the faint stars in it for noise. */
#ifndef DEBLUR_LIKELIHOOD_STARLIGHT_H
#define DEBLUR_LIKELIHOOD_STARLIGHT_H

#include "likelihood/tile_lucy.h"

/* One channel's planes. */
typedef struct Starlight {
    float *stars, *background;
    float *floor; /* under which the background would be a dark ring */
} Starlight;

/* `scatter` is the background's. Returns false without memory. */
bool separate_stars(TileLucy *work, int channel, float scatter, Starlight found);

#endif
