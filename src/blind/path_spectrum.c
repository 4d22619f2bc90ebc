#include "blind/path_spectrum.h"

#include <complex.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/statistics.h"
#include "core/threads.h"
#include "measure/grey.h"
#include "optimise/nonnegative.h"

enum { SIDE = 64, HIGHEST = 19, MOST_BINS = (HIGHEST + 1) * (2 * HIGHEST + 1), MOST_ALONG = 10 };
enum { COLUMNS = HIGHEST + 3, ROWS = 2 * HIGHEST + 3 }; /* of all frequencies from (-1, -HIGHEST - 1) on */
enum { TIMES = 32, DEGREE = 6, TERMS = DEGREE * POSE_AXES, SCENE_TERMS = 6, ROUNDS = 14 };

typedef struct Bin {
    int u, v;
    double noise, basis[SCENE_TERMS]; /* of the scene's log power */
} Bin;

typedef struct Patch {
    Lever lever;
    double power[MOST_BINS], scene[SCENE_TERMS];
    double exact[COLUMNS][ROWS][1 + TERMS],
        gains[MOST_BINS][1 + TERMS]; /* |K|^2, then its derivatives by the path */
    double slope[TERMS], curvature[TERMS * TERMS];
} Patch;

typedef struct Spectra {
    Bin bins[MOST_BINS];
    int bin_count, patch_count;
    Patch patches[MOST_ALONG * MOST_ALONG];
} Spectra;

static void list_bins(Spectra *spectra, double sigma)
{
    for (int u = 0; u <= HIGHEST; u++)
        for (int v = u ? -HIGHEST : 1; v <= HIGHEST; v++) {
            const double radius = hypot(u, v), angle = atan2(v, u);
            const double roughness = 4 * (square(sin(M_PI * u / SIDE)) + square(sin(M_PI * v / SIDE)));
            if (radius >= 2 && radius <= HIGHEST)
                spectra->bins[spectra->bin_count++] = (Bin){u,
                                                            v,
                                                            roughness * square(sigma) + 1e-12,
                                                            {1, log(10 * radius / SIDE), cos(2 * angle),
                                                             sin(2 * angle), cos(4 * angle), sin(4 * angle)}};
        }
}

/* The periodogram of both gradients. A patch that shows something else, or nothing, is passed over. */
static void add_patch(Spectra *spectra, const View *view, int left, int top, Fft *fft, float *plane,
                      float *spectrum)
{
    const double window_energy = square(0.375 * (SIDE + 1));
    Patch *patch = &spectra->patches[spectra->patch_count];
    double seen = 0, total = 0, noise = 0;
    for (int vertical = 0; vertical < 2; vertical++) {
        for (int y = 0; y < SIDE; y++)
            for (int x = 0; x < SIDE; x++) {
                const ptrdiff_t k = at(left + x, top + y, view->width);
                plane[at(x, y, SIDE)] = (float)(hann((x + 1.0) / (SIDE + 1)) * hann((y + 1.0) / (SIDE + 1))) *
                                        (view->grey[k] - view->grey[k - (vertical ? view->width : 1)]);
                seen += view->seen[k] / (2.0 * SIDE * SIDE);
            }
        fft_forward(fft, plane, spectrum);
        for (int k = 0; k < spectra->bin_count; k++) {
            const float *value =
                spectrum + fft_index(fft, spectra->bins[k].u, wrap(spectra->bins[k].v, SIDE));
            patch->power[k] =
                (vertical ? patch->power[k] : 0) + (square(value[0]) + square(value[1])) / window_energy;
            total += vertical * patch->power[k];
            noise += vertical * spectra->bins[k].noise;
        }
    }
    patch->lever = lever_at(left + SIDE / 2.0, top + SIDE / 2.0, view->width, view->height);
    patch->scene[0] = log(total / spectra->bin_count + 1e-20) + 1;
    spectra->patch_count += seen > 0.9 && total > noise;
}

static void find_exact_gains(Patch *patch, const CameraPath *path)
{
    double complex across[TIMES][COLUMNS], down[TIMES][ROWS];
    double polynomials[TIMES][PATH_DEGREE];
    for (int t = 0; t < TIMES; t++) {
        double x, y;
        path_displacement(path, patch->lever, (2 * t + 1.0) / TIMES - 1, polynomials[t], &x, &y);
        for (int k = 0; k < COLUMNS; k++)
            across[t][k] = cexp(2 * M_PI * I * (k - 1) * x / SIDE) / TIMES;
        for (int k = 0; k < ROWS; k++)
            down[t][k] = cexp(2 * M_PI * I * (k - 1 - HIGHEST) * y / SIDE);
    }
    for (int k = 0; k < COLUMNS * ROWS; k++) {
        const int column = k / ROWS, row = k % ROWS, u = column - 1, v = row - 1 - HIGHEST;
        double complex transfer = 0, moments[DEGREE] = {0};
        for (int t = 0; t < TIMES; t++) {
            const double complex phasor = across[t][column] * down[t][row];
            transfer += phasor;
            for (int n = 0; n < DEGREE; n++)
                moments[n] += polynomials[t][n] * phasor;
        }
        const double by_pose[POSE_AXES] = {u, v, u * patch->lever.y - v * patch->lever.x};
        double *gain = patch->exact[column][row];
        gain[0] = creal(transfer * conj(transfer));
        for (int term = 0; term < TERMS; term++)
            gain[1 + term] = -4 * M_PI / SIDE * by_pose[term % POSE_AXES] *
                             cimag(conj(transfer) * moments[term / POSE_AXES]);
    }
}

/* Hann's window spreads each frequency's power over its neighbours, which fills the zeros. */
static void see_through_window(const Spectra *spectra, Patch *patch)
{
    const double shares[3] = {1.0 / 6, 2.0 / 3, 1.0 / 6},
                 leak = 0.003; /* the second is for the blur's change within the patch */
    for (int k = 0; k < spectra->bin_count; k++) {
        double *gain = memset(patch->gains[k], 0, sizeof patch->gains[k]);
        gain[0] = leak;
        for (int n = 0; n < 9; n++)
            for (int term = 0; term <= TERMS; term++)
                gain[term] +=
                    shares[n / 3] * shares[n % 3] *
                    patch->exact[spectra->bins[k].u + n / 3][spectra->bins[k].v + HIGHEST + n % 3][term];
    }
}

/* Fisher's scoring, for the scene's terms or for the path's. The loss has a long tail, for regular textures.
 */
static void score(const Spectra *spectra, const Patch *patch, bool of_path, double *slope, double *curvature)
{
    const double freedom = 4;
    const int terms = of_path ? TERMS : SCENE_TERMS;
    for (int k = 0; k < terms * terms; k++)
        slope[k % terms] = curvature[k] = 0;
    for (int k = 0; k < spectra->bin_count; k++) {
        const Bin *bin = &spectra->bins[k];
        const double scene = exp(dot_product(patch->scene, bin->basis, SCENE_TERMS)),
                     model = scene * patch->gains[k][0] + bin->noise;
        const double ratio = patch->power[k] / model, excess = (freedom + 1) * ratio / (freedom + ratio) - 1;
        const double scale = scene / model * (of_path ? 1 : patch->gains[k][0]),
                     *row = of_path ? patch->gains[k] + 1 : bin->basis;
        for (int i = 0; i < terms; i++) {
            slope[i] += excess * scale * row[i];
            for (int j = 0; j <= i; j++)
                curvature[at(j, i, terms)] += square(scale) * row[i] * row[j];
        }
    }
}

static void fit_scene(const Spectra *spectra, Patch *patch, int steps)
{
    static const double usual[SCENE_TERMS] = {0, -0.4}, precision[SCENE_TERMS] = {0.01, 20, 6, 6, 6, 6};
    for (int step = 0; step < steps; step++) {
        double slope[SCENE_TERMS], curvature[SCENE_TERMS * SCENE_TERMS];
        score(spectra, patch, false, slope, curvature);
        for (int i = 0; i < SCENE_TERMS; i++) {
            slope[i] -= precision[i] * (patch->scene[i] - usual[i]);
            curvature[at(i, i, SCENE_TERMS)] += precision[i];
        }
        const bool solved = solve_symmetric(curvature, slope, SCENE_TERMS);
        for (int i = 0; solved && i < SCENE_TERMS; i++)
            patch->scene[i] += clamp(slope[i], -1.5, 1.5);
    }
}

static void improve_path(Spectra *spectra, CameraPath *path, int scene_steps)
{
    const double stiffness = 3, overshoot = 2.0,
                 longest_step = 0.5; /* the scenes lean toward the last path, so a step falls short */
    double slope[TERMS] = {0}, curvature[TERMS * TERMS] = {0};
#pragma omp parallel for num_threads(team_size()) schedule(dynamic)
    for (int k = 0; k < spectra->patch_count; k++) {
        Patch *patch = &spectra->patches[k];
        find_exact_gains(patch, path);
        see_through_window(spectra, patch);
        fit_scene(spectra, patch, scene_steps);
        score(spectra, patch, true, patch->slope, patch->curvature);
    }
    for (const Patch *patch = spectra->patches; patch < spectra->patches + spectra->patch_count; patch++)
        for (int k = 0; k < TERMS * TERMS; k++) {
            slope[k % TERMS] += k < TERMS ? patch->slope[k] : 0;
            curvature[k] += patch->curvature[k];
        }
    for (int i = 0; i < TERMS; i++) {
        const int bends = i / POSE_AXES;
        slope[i] -= stiffness * bends * bends * path->terms[i];
        curvature[at(i, i, TERMS)] += stiffness * (bends * bends + 5);
    }
    const bool solved = solve_symmetric(curvature, slope, TERMS);
    for (int i = 0; solved && i < TERMS; i++)
        path->terms[i] += clamp(overshoot * slope[i], -longest_step, longest_step);
}

bool path_fit_to_spectra(CameraPath *path, const View *view)
{
    const int margin = 4, room_x = view->width - SIDE - 2 * margin, room_y = view->height - SIDE - 2 * margin;
    const int columns = min_int(view->width / (SIDE - 8), MOST_ALONG),
              rows = min_int(view->height / (SIDE - 8), MOST_ALONG);
    if (min_int(columns, rows) < 3)
        return true;
    Spectra *spectra = allocate(1, sizeof *spectra);
    Fft *fft = spectra ? fft_new(SIDE, SIDE, 1) : NULL;
    float *plane = fft ? fft_new_planes(fft, 1) : NULL, *spectrum = plane ? fft_new_spectra(fft, 1) : NULL;
    const bool sound = spectrum != NULL;
    if (sound)
        list_bins(spectra, view->sigma);
    for (int k = 0; sound && k < columns * rows; k++)
        add_patch(spectra, view, margin + k % columns * room_x / (columns - 1),
                  margin + k / columns * room_y / (rows - 1), fft, plane, spectrum);
    for (int round = 0; sound && round < ROUNDS; round++)
        improve_path(spectra, path, round ? 1 : 5);
    free(spectrum);
    free(plane);
    fft_free(fft);
    free(spectra);
    return sound;
}
