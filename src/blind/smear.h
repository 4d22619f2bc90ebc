/* How smeared each cell of a grey picture is along a direction. A motion leaves detail across its direction,
 * and takes it along it, where it also turns steps into ramps. Defocus does neither, and a straight edge only
 * the first. */
#ifndef DEBLUR_BLIND_SMEAR_H
#define DEBLUR_BLIND_SMEAR_H

#include "image/image.h"

enum { SMEAR_CELL = 8 };

/* Sums of the products of the first and second derivatives, about each cell. */
typedef struct Smears {
    int columns, rows;
    DeblurImage *smooth; /* the picture without its finest grain */
    float *sums;
    double noise; /* its share of the energy of a second derivative */
} Smears;

/* Free `smears` after a failure too. */
DeblurStatus smears_measure(Smears *smears, const DeblurImage *grey, double sigma, DeblurError *error);
void smears_free(Smears *smears);

/* From 1 for a smeared cell to -1 for a sharp one; 0 for a flat one. The angle is in radians, toward the
 * bottom. */
float smear_along(const Smears *smears, int cell, double angle);

/* 1 where a cell has sharp detail in every direction, -1 where its detail is not so, and 0 where it is flat.
 */
int cell_sharpness(const Smears *smears, int cell);

#endif
