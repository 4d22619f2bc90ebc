/* A subject that moved, before a background that is sharp. */
#ifndef DEBLUR_BLIND_SUBJECT_H
#define DEBLUR_BLIND_SUBJECT_H

#include "measure/blur_map.h"

/* The blur map of a whole frame, at a size that it covers without gaps. */
typedef struct SubjectMap {
    const DeblurImage *shot;
    double factor;     /* by which `grey` is smaller */
    DeblurImage *grey; /* NULL if the shot is too small to tell a subject */
    BlurMap map;
    LocalBlur *own_cells; /* NULL if they are borrowed */
} SubjectMap;

/* Borrows `known`, the map of a part of the shot, if that part is the whole. Free `map` after a failure too.
 */
DeblurStatus subject_map_measure(SubjectMap *map, const DeblurImage *shot, const BlurMap *known,
                                 DeblurError *error);
void subject_map_free(SubjectMap *map);

/* *outline is of the shot's size, and white on the subject; NULL if there is none. A defocused part never
 * counts. Once the subject's `motion` is known, only what shows that counts; until then pass NULL. */
DeblurStatus find_subject(const SubjectMap *map, const DeblurKernel *motion, DeblurImage **outline,
                          DeblurError *error);

#endif
