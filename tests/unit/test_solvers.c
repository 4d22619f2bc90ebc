/* Convergence on random monotone problems. tests/cli/test_methods.py checks each method's first steps. */
#include "solver/solver.h"
#include "support.h"

enum { SIZE = 6, OPERATORS = 3, SEEDS = 4 };

/* F x = M (x - solution), with M = symmetric part + skew part, and G the normal cone of [-1, 1]^n. */
typedef struct Affine {
    double matrix[SIZE][SIZE], lipschitz;
    const double *solution;
} Affine;

static void forward(void *context, void *out, const void *x)
{
    const Affine *map = context;
    for (int i = 0; i < SIZE; i++) {
        ((double *)out)[i] = 0;
        for (int j = 0; j < SIZE; j++)
            ((double *)out)[i] += map->matrix[i][j] * (((const double *)x)[j] - map->solution[j]);
    }
}

static void into_cube(void *context, double step, void *x)
{
    (void)context, (void)step;
    for (int k = 0; k < SIZE; k++)
        ((double *)x)[k] = clamp(((double *)x)[k], -1, 1);
}

/* Unlike the forward-backward map, this one is quasi-nonexpansive for a skew operator too. */
static void extragradient_map(void *context, void *out, const void *x)
{
    double force[SIZE], *y = memcpy(out, x, sizeof force);
    for (int round = 0; round < 2; round++) {
        forward(context, force, y);
        for (int k = 0; k < SIZE; k++)
            y[k] = clamp(((const double *)x)[k] - 0.7 / ((Affine *)context)->lipschitz * force[k], -1, 1);
    }
}

static DeblurOperator random_operator(Random *random, Affine *map, const double *solution, double symmetric,
                                      double skew)
{
    *map = (Affine){.solution = solution};
    for (int i = 0; i < SIZE; i++)
        for (int j = 0; j <= i; j++) {
            const double even = symmetric * (i == j ? 1 : 0.15 * (2 * random_uniform(random) - 1));
            const double odd =
                i == j ? 0 : skew * ((i % 2 && j == i - 1) + 0.15 * (2 * random_uniform(random) - 1));
            map->matrix[i][j] = even + odd;
            map->matrix[j][i] = even - odd;
        }
    map->lipschitz = 1.75 * (symmetric + skew); /* by Gershgorin's theorem */
    return (DeblurOperator){.context = map,
                            .forward = forward,
                            .resolve = into_cube,
                            .map = extragradient_map,
                            .lipschitz = map->lipschitz};
}

static void assert_converges(const char *name, double symmetric, double skew, uint64_t seed)
{
    Random random = {seed};
    double solution[SIZE], x[SIZE];
    for (int k = 0; k < SIZE; k++) {
        solution[k] = random_uniform(&random) - 0.5;
        x[k] = 2 * random_normal(&random);
    }
    Affine maps[OPERATORS];
    DeblurOperator operators[OPERATORS];
    for (int i = 0; i < OPERATORS; i++)
        operators[i] = random_operator(&random, &maps[i], solution, symmetric, skew);
    DeblurEuclidean shape = {SIZE, 1};
    const DeblurProblem problem = {deblur_euclidean_space(&shape), operators, OPERATORS, .iterations = 10000,
                                   .half_space_limit = 30};
    assert_ok(deblur_solve(name, &problem, x, NULL));
    const double error = problem.space.distance(&shape, x, solution);
    REQUIRE(error < 1e-2, "%s is %g away for seed %d, symmetric %g, skew %g", name, error, (int)seed,
            symmetric, skew);
}

/* Beck and Teboulle's theorem is for the gradient of a convex function, which has no skew part. */
static bool needs_gradient(const char *name)
{
    return strcmp(name, "fista") == 0;
}

TEST(every_method_finds_the_solution_of_a_monotone_problem)
{
    for (int k = 0; deblur_solver_info(k); k++) {
        const char *name = deblur_solver_info(k)->name;
        for (uint64_t seed = 1; seed <= SEEDS; seed++)
            assert_converges(name, 1, seed % 2 || needs_gradient(name) ? 0 : 0.7, seed);
    }
}

TEST(methods_with_a_correcting_step_solve_purely_skew_problems)
{
    for (int k = 0; deblur_solver_info(k); k++) {
        const char *name = deblur_solver_info(k)->name;
        const bool needs_cocoercivity =
            strcmp(name, "forward-backward") == 0 || strstr(name, "fbsa") || needs_gradient(name);
        for (uint64_t seed = 1; !needs_cocoercivity && seed <= SEEDS; seed++)
            assert_converges(name, 0, 1, seed);
    }
}

TEST(every_default_lies_in_its_range)
{
    for (int k = 0; deblur_solver_info(k); k++) {
        const Solver *solver;
        assert_ok(solver_find(deblur_solver_info(k)->name, &solver, NULL));
        for (const DeblurParameter *p = solver->info.parameters;
             p < solver->info.parameters + solver->info.parameter_count; p++) {
            for (int column = 0; column < 3; column++)
                assert_ok(solver_check_setting(solver, (DeblurSetting){p->name, p->defaults[column]}, NULL));
            assert_int_equal(solver_check_setting(solver, (DeblurSetting){p->name, NAN}, NULL),
                             DEBLUR_ERROR_ARGUMENT);
        }
    }
}

/* Dykstra's alternating projections reach the same point by another road. */
static void project_slowly(double normals[][SIZE], const double *bounds, int count, double *x)
{
    double multipliers[16] = {0};
    for (int round = 0; round < 20000; round++)
        for (int face = 0; face < count; face++) {
            double excess = -bounds[face], energy = 0;
            for (int k = 0; k < SIZE; k++) {
                excess += normals[face][k] * x[k];
                energy += square(normals[face][k]);
            }
            const double change = fmax(excess / energy, -multipliers[face]);
            multipliers[face] += change;
            for (int k = 0; k < SIZE; k++)
                x[k] -= change * normals[face][k];
        }
}

TEST(the_projection_onto_half_spaces_is_exact)
{
    Random random = {1};
    DeblurEuclidean shape = {SIZE, 1};
    const DeblurSpace space = deblur_euclidean_space(&shape);
    for (int trial = 0; trial < 32; trial++) {
        const int count = trial % 16 + 1;
        double normals[16][SIZE], bounds[16], x[SIZE], expected[SIZE];
        const void *pointers[16];
        for (int face = 0; face < count; face++) {
            for (int k = 0; k < SIZE; k++)
                normals[face][k] = face == 3 ? normals[0][k] : random_normal(&random);
            bounds[face] = random_uniform(&random);
            pointers[face] = normals[face];
        }
        for (int k = 0; k < SIZE; k++)
            x[k] = expected[k] = 3 * random_normal(&random);
        assert_ok(deblur_project(&space, pointers, bounds, count, x, NULL));
        project_slowly(normals, bounds, count, expected);
        assert_near(space.distance(&shape, x, expected), 0, 1e-7);
    }
}

TEST(a_diverging_run_is_an_error)
{
    Random random = {1};
    const double solution[SIZE] = {0};
    double x[SIZE] = {1};
    Affine map;
    DeblurOperator op = random_operator(&random, &map, solution, 0, 1);
    op.resolve = NULL;
    DeblurEuclidean shape = {SIZE, 1};
    const DeblurProblem problem = {deblur_euclidean_space(&shape), &op, 1, .iterations = 100000};
    assert_int_equal(deblur_solve("forward-backward", &problem, x, NULL), DEBLUR_ERROR_DIVERGED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_finds_the_solution_of_a_monotone_problem),
        cmocka_unit_test(methods_with_a_correcting_step_solve_purely_skew_problems),
        cmocka_unit_test(every_default_lies_in_its_range),
        cmocka_unit_test(the_projection_onto_half_spaces_is_exact),
        cmocka_unit_test(a_diverging_run_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
