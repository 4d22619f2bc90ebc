/* Goldfarb and Idnani's dual active-set method (1983), on the Gram matrix of the normals. */
#include "solver/polyhedron.h"

#include <stdlib.h>

#include "core/error.h"
#include "core/memory.h"
#include "core/numeric.h"

static const double rounding = 1e-13;

Face *polyhedron_add(Polyhedron *p)
{
    if (p->count == p->capacity) {
        double *rows = allocate(2 * (size_t)p->count + 3, sizeof(double));
        if (!rows || !reallocate(&p->faces, (size_t)p->count + 1, sizeof *p->faces)) {
            free(rows);
            return NULL;
        }
        p->faces[p->capacity++] = (Face){.products = rows, .factor = rows + p->count + 1};
    }
    Face *face = &p->faces[p->count++];
    face->multiplier = 0;
    face->is_active = false;
    return face;
}

void polyhedron_clear(Polyhedron *p)
{
    p->count = p->active_count = 0;
}

void polyhedron_free(Polyhedron *p)
{
    for (int k = 0; k < p->capacity; k++)
        free(p->faces[k].products);
    free(p->faces);
}

static double product(const Polyhedron *p, int a, int b)
{
    return p->faces[max_int(a, b)].products[min_int(a, b)];
}

static Face *active_face(const Polyhedron *p, int slot)
{
    return &p->faces[p->faces[slot].active];
}

/* How far the current point is outside half-space k, times |n_k|; 0 within rounding. */
static double violation(const Polyhedron *p, int k)
{
    double excess = p->faces[k].excess, magnitude = fabs(excess);
    for (int slot = 0; slot < p->active_count; slot++) {
        const double term = active_face(p, slot)->multiplier * product(p, k, p->faces[slot].active);
        excess -= term;
        magnitude += fabs(term);
    }
    return excess > rounding * magnitude ? excess : 0;
}

static int most_violated(const Polyhedron *p)
{
    int worst = -1;
    double farthest = 0;
    for (int k = 0; k < p->count; k++) {
        const double outside = p->faces[k].is_active ? 0 : violation(p, k);
        if (outside > 0 && outside / sqrt(product(p, k, k)) > farthest) {
            farthest = outside / sqrt(product(p, k, k));
            worst = k;
        }
    }
    return worst;
}

/* Writes n_k as (sum of direction * active normal) + rest, and returns |rest|^2. */
static double split_normal(const Polyhedron *p, int k)
{
    Face *slots = p->faces;
    double rest = product(p, k, k);
    for (int i = 0; i < p->active_count; i++) {
        double value = product(p, k, slots[i].active);
        for (int j = 0; j < i; j++)
            value -= slots[i].factor[j] * slots[j].column;
        slots[i].direction = slots[i].column = value / slots[i].factor[i];
        rest -= square(slots[i].column);
    }
    for (int i = p->active_count - 1; i >= 0; i--) {
        slots[i].direction /= slots[i].factor[i];
        for (int j = 0; j < i; j++)
            slots[j].direction -= slots[i].factor[j] * slots[i].direction;
    }
    return rest > rounding * product(p, k, k) ? rest : 0;
}

static void activate(Polyhedron *p, int k, double rest)
{
    Face *slot = &p->faces[p->active_count];
    for (int j = 0; j < p->active_count; j++)
        slot->factor[j] = p->faces[j].column;
    slot->factor[p->active_count++] = sqrt(rest);
    slot->active = k;
    p->faces[k].is_active = true;
}

/* Removes a row of the factor, and makes it triangular again with Givens rotations. */
static void deactivate(Polyhedron *p, int leaving)
{
    Face *slots = p->faces;
    active_face(p, leaving)->is_active = false;
    active_face(p, leaving)->multiplier = 0;
    p->active_count--;
    for (int i = leaving; i < p->active_count; i++) {
        slots[i].active = slots[i + 1].active;
        for (int j = 0; j <= i + 1; j++)
            slots[i].factor[j] = slots[i + 1].factor[j];
    }
    for (int i = leaving; i < p->active_count; i++) {
        const double length = hypot(slots[i].factor[i], slots[i].factor[i + 1]);
        const double cosine = slots[i].factor[i] / length, sine = slots[i].factor[i + 1] / length;
        for (int row = i; row < p->active_count; row++) {
            double *pair = slots[row].factor + i;
            const double first = cosine * pair[0] + sine * pair[1];
            pair[1] = cosine * pair[1] - sine * pair[0];
            pair[0] = first;
        }
    }
}

/* Raises multiplier k until its half-space holds, letting go of those whose multipliers reach 0. */
static bool satisfy(Polyhedron *p, int k)
{
    for (double outside = violation(p, k);;) {
        const double rest = split_normal(p, k);
        double length = rest > 0 ? outside / rest : INFINITY;
        int leaving = -1;
        for (int i = 0; i < p->active_count; i++)
            if (p->faces[i].direction > 0 && active_face(p, i)->multiplier / p->faces[i].direction < length) {
                length = active_face(p, i)->multiplier / p->faces[i].direction;
                leaving = i;
            }
        if (!isfinite(length))
            return false;
        for (int i = 0; i < p->active_count; i++)
            active_face(p, i)->multiplier -= length * p->faces[i].direction;
        p->faces[k].multiplier += length;
        outside -= length * rest;
        if (leaving < 0) {
            activate(p, k, rest);
            return true;
        }
        deactivate(p, leaving);
    }
}

bool polyhedron_solve(Polyhedron *p)
{
    const int patience = 20 * p->count + 20; /* exact arithmetic cannot cycle, but rounding could */
    for (int round = 0; round < patience; round++) {
        const int k = most_violated(p);
        if (k < 0)
            break;
        if (!satisfy(p, k))
            return false;
    }
    return true;
}

static DeblurStatus project(Polyhedron *p, const DeblurSpace *space, const void *const *normals,
                            const double *bounds, int count, void *x, DeblurError *error)
{
    for (int k = 0; k < count; k++) {
        Face *face = polyhedron_add(p);
        if (!face)
            return FAIL_MEMORY(error);
        face->excess = space->inner(space->context, normals[k], x) - bounds[k];
        for (int j = 0; j <= k; j++)
            face->products[j] = space->inner(space->context, normals[k], normals[j]);
    }
    if (!polyhedron_solve(p))
        return FAIL(error, DEBLUR_ERROR_DATA, "the half-spaces have no common point");
    for (int k = 0; k < p->count; k++)
        if (p->faces[k].is_active)
            space->combine(space->context, x,
                           (const DeblurTerm[]){{1, x}, {-p->faces[k].multiplier, normals[k]}}, 2);
    return DEBLUR_OK;
}

DeblurStatus deblur_project(const DeblurSpace *space, const void *const *normals, const double *bounds,
                            int count, void *x, DeblurError *error)
{
    Polyhedron polyhedron = {0};
    const DeblurStatus status = project(&polyhedron, space, normals, bounds, count, x, error);
    polyhedron_free(&polyhedron);
    return status;
}
