#include "measure/frequencies.h"

#include <stdlib.h>

#include "blur/fft.h"
#include "measure/grey.h"

static double count_in_spectrum(const Fft *fft, const float *spectrum, double noise_power)
{
    const double over_noise = 6; /* which one frequency in 400 passes by chance */
    double amplitudes = 0, powers = 0;
    for (int u = 0; u < fft->columns; u++)
        for (int v = 0; v < fft->height; v++) {
            const float *term = spectrum + fft_index(fft, u, v);
            const double power =
                fmax(square(term[0]) + square(term[1]) - over_noise * noise_power, 0) *
                (square(fft_frequency(u, fft->width)) + square(fft_frequency(v, fft->height)));
            amplitudes += sqrt(power);
            powers += power;
        }
    return powers > 0 ? square(amplitudes) / powers : 0;
}

DeblurStatus count_frequencies(const Observation *shot, double *count, DeblurError *error)
{
    DeblurRegion window;
    if (!choose_windows(shot->image, shot->inner, MAX_TAPER, MAX_TAPER, true, &window, 1))
        return FAIL_MEMORY(error);
    Fft *fft = fft_new(fft_good_size(window.width), fft_good_size(window.height), 1);
    float *plane = fft ? fft_new_planes(fft, 1) : NULL, *spectrum = plane ? fft_new_spectra(fft, 1) : NULL;
    const bool sound = spectrum != NULL;
    if (sound) {
        const double pixels = (double)window.width * window.height, taper_energy = square(3.0 / 8) * pixels;
        const double sigma = fmax(shot->noise.sigma, shot->rounding);
        grey_read(shot->image, window, plane, fft->width);
        taper(plane, window.width, window.height, fft->width);
        fft_forward(fft, plane, spectrum);
        /* Padding only samples the same spectrum more finely. */
        *count = count_in_spectrum(fft, spectrum, square(sigma) * taper_energy) * pixels / fft->width /
                 fft->height;
    }
    free(plane);
    free(spectrum);
    fft_free(fft);
    return sound ? DEBLUR_OK : FAIL_MEMORY(error);
}
