/* Defocused barcodes and print. Bars of one width leave zeros in the spectrum that pass for a blur, so a disk
 * is judged instead by how well a picture of two tones, blurred by it, explains the shot. */
#ifndef DEBLUR_BLIND_TWO_TONE_H
#define DEBLUR_BLIND_TWO_TONE_H

#include "likelihood/scene.h"

/* *radius is 0 unless some disk leaves little unexplained, and far less than `rival` does. */
DeblurStatus two_tone_radius(const Observation *shot, const DeblurKernel *rival, double *radius,
                             DeblurError *error);

#endif
