/* Corrects a camera's path by the power spectra of patches, after Whittle's likelihood:
 *
 *     P(f) = scene(f) |K(f)|^2 + noise(f),    K(f) = the mean over time of exp(-2 pi i f . p(t))
 *
 * Each patch's scene has a level, a slope and a smooth dependence on the direction. A fit to sharpened edges
 * leaves a path too short, and this one has no such bias. It needs a start nearby. */
#ifndef DEBLUR_BLIND_PATH_SPECTRUM_H
#define DEBLUR_BLIND_PATH_SPECTRUM_H

#include "blind/camera_path.h"
#include "blind/pyramid.h"

/* The largest reach of a kernel, in a view's pixels, that the patches can show. */
enum { LARGEST_SPECTRAL_REACH = 17 };

/* The path is in the view's pixels. Returns false without memory. */
bool path_fit_to_spectra(CameraPath *path, const View *view);

#endif
