#include "bench/sweep.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/numeric.h"
#include "core/text.h"
#include "options/values.h"

static bool is_named(const Option *option, const char *name)
{
    return option->name && strcmp(option->name, name) == 0;
}

bool is_swept(const Option *option)
{
    return is_named(option, "solver") || is_named(option, "prior") || is_named(option, "set") ||
           is_named(option, "noise") || is_named(option, "seed");
}

static bool is_sequence(const char *name)
{
    const size_t length = strlen(name);
    return length > 2 && strcmp(name + length - 2, "_n") == 0;
}

/* A comma between brackets belongs to a formula, as in min(0.25, 1 / n). */
static DeblurStatus split_list(Names *items, const char *text, bool takes_lists, DeblurError *error)
{
    char *copy = strdup(text), *item = copy;
    DeblurStatus status = copy ? DEBLUR_OK : FAIL_MEMORY(error);
    int depth = 0;
    for (char *end = copy; !status && item; end++) {
        depth += (*end == '(') - (*end == ')');
        if (*end && (*end != ',' || depth > 0 || !takes_lists))
            continue;
        char *next = *end ? end + 1 : NULL;
        *end = 0;
        status = names_add(items, text_trim(item), error);
        item = next;
    }
    free(copy);
    return status;
}

/* A later setting of one name replaces an earlier one. */
static DeblurStatus find_room(Sweep *sweep, const SweptSetting *named, SweptSetting **setting,
                              DeblurError *error)
{
    int place = 0;
    while (place < sweep->setting_count && (strcmp(sweep->settings[place].name, named->name) != 0 ||
                                            strcmp(sweep->settings[place].solver, named->solver) != 0))
        place++;
    if (place == MOST_SETTINGS)
        return USAGE(error, "there can be at most %d settings", MOST_SETTINGS);
    *setting = &sweep->settings[place];
    names_free(&(*setting)->values);
    **setting = *named;
    sweep->setting_count = max_int(sweep->setting_count, place + 1);
    return DEBLUR_OK;
}

static DeblurStatus add_setting(Sweep *sweep, const char *text, bool takes_lists, DeblurError *error)
{
    const char *values = strchr(text, '=');
    if (!values)
        return USAGE(error, "expected NAME=VALUE; \"deblur help solvers\" lists the names");
    char key[64];
    snprintf(key, sizeof key, "%.*s", (int)(values - text), text);
    char *name = text_trim(key), *dot = strchr(name, '.');
    SweptSetting named = {0}, *setting = NULL;
    snprintf(named.solver, sizeof named.solver, "%.*s", dot ? (int)(dot - name) : 0, name);
    snprintf(named.name, sizeof named.name, "%.31s", dot ? dot + 1 : name);
    TRY(find_room(sweep, &named, &setting, error));
    TRY(split_list(&setting->values, values + 1, takes_lists, error));
    for (int k = 0; !is_sequence(named.name) && k < setting->values.count; k++) {
        double number;
        TRY(read_number(setting->values.items[k], -INFINITY, INFINITY, &number, error));
    }
    return DEBLUR_OK;
}

/* From NAME[:WEIGHT]. */
static DeblurStatus apply_prior(const char *text, VariantStore *store, DeblurOptions *options,
                                DeblurError *error)
{
    const char *weight = strchr(text, ':');
    snprintf(store->prior, sizeof store->prior, "%.*s", (int)strcspn(text, ":"), text);
    options->prior = text_trim(store->prior);
    return weight ? option_apply(option_named("prior_weight"), weight + 1, options, NULL, error) : DEBLUR_OK;
}

DeblurStatus sweep_add(Sweep *sweep, const Option *option, const char *text, bool takes_lists,
                       DeblurError *error)
{
    if (is_named(option, "set"))
        return add_setting(sweep, text, takes_lists, error);
    if (is_named(option, "solver")) {
        if (!takes_lists && strchr(text, ','))
            return USAGE(error, "name one solver; only \"deblur compare\" takes a list");
        if (!takes_lists)
            names_free(&sweep->solvers);
        return split_list(&sweep->solvers, text, takes_lists, error);
    }
    Names *list = &sweep->priors;
    if (!is_named(option, "prior"))
        list = is_named(option, "noise") ? &sweep->noises : &sweep->seeds;
    names_free(list);
    TRY(split_list(list, text, takes_lists, error));
    DeblurOptions unused;
    VariantStore store;
    for (int k = 0; k < list->count; k++)
        TRY(list == &sweep->priors ? apply_prior(list->items[k], &store, &unused, error)
                                   : option_apply(option, list->items[k], &unused, NULL, error));
    return DEBLUR_OK;
}

void sweep_free(Sweep *sweep)
{
    Names *const lists[] = {&sweep->solvers, &sweep->own_solvers, &sweep->priors, &sweep->noises,
                            &sweep->seeds};
    for (int k = 0; k < LENGTH(lists); k++)
        names_free(lists[k]);
    for (int k = 0; k < sweep->setting_count; k++)
        names_free(&sweep->settings[k].values);
    sweep->setting_count = 0;
}

static bool has_setting(const char *solver_name, const char *name)
{
    const Solver *solver;
    if (solver_find(solver_name, &solver, NULL))
        return false;
    for (SequenceId id = 0; id < SEQUENCES; id++)
        if ((solver->sequences >> id & 1) && strcmp(sequences[id].name, name) == 0)
            return true;
    return solver_parameter(solver, name) != NULL;
}

/* A setting goes to the solvers that have it, unless one has its own. One that none has goes to all, to be
 * judged there. */
static bool takes_setting(const Sweep *sweep, const char *solver, const SweptSetting *setting)
{
    if (*setting->solver)
        return strcmp(setting->solver, solver) == 0;
    for (const SweptSetting *other = sweep->settings; other < sweep->settings + sweep->setting_count; other++)
        if (strcmp(other->solver, solver) == 0 && strcmp(other->name, setting->name) == 0)
            return false;
    bool has_taker = false;
    for (int k = 0; k < sweep->solvers.count; k++)
        has_taker |= has_setting(sweep->solvers.items[k], setting->name);
    return !has_taker || has_setting(solver, setting->name);
}

/* The last setting changes fastest. */
static DeblurStatus add_variants(const Sweep *sweep, Variant variant, int most, Buffer *variants,
                                 DeblurError *error)
{
    double count = 1;
    for (const SweptSetting *setting = sweep->settings; setting < sweep->settings + sweep->setting_count;
         setting++)
        if (takes_setting(sweep, variant.solver, setting)) {
            variant.settings[variant.count++] = setting;
            count *= setting->values.count;
        }
    const size_t earlier = variants->size / sizeof variant;
    if ((double)earlier + count > most)
        return USAGE(error, "the solvers, priors and settings make more than %d methods; split the work",
                     most);
    Variant *added = (Variant *)buffer_extend(variants, (size_t)count * sizeof variant);
    if (!added)
        return FAIL_MEMORY(error);
    for (int index = 0; index < count; index++) {
        for (int k = variant.count - 1, rest = index; k >= 0; k--) {
            const Names *values = &variant.settings[k]->values;
            variant.values[k] = values->items[rest % values->count];
            rest /= values->count;
        }
        added[index] = variant;
    }
    return DEBLUR_OK;
}

DeblurStatus sweep_variants(const Sweep *sweep, const char *usual_solver, int most, Buffer *variants,
                            DeblurError *error)
{
    const Names *solvers = &sweep->solvers;
    for (const SweptSetting *setting = sweep->settings; setting < sweep->settings + sweep->setting_count;
         setting++) {
        const bool is_run = solvers->count ? names_hold(solvers, setting->solver)
                                           : strcmp(setting->solver, usual_solver) == 0;
        if (*setting->solver && !is_run)
            return USAGE(error, "the setting %s.%s is for a solver that is not run", setting->solver,
                         setting->name);
    }
    for (int prior = 0; prior < max_int(sweep->priors.count, 1); prior++)
        for (int solver = 0; solver < max_int(solvers->count, 1); solver++) {
            const Variant variant = {solvers->count ? solvers->items[solver] : usual_solver,
                                     sweep->priors.count ? sweep->priors.items[prior] : NULL};
            TRY(add_variants(sweep, variant, most, variants, error));
        }
    return DEBLUR_OK;
}

DeblurStatus variant_apply(const Variant *variant, VariantStore *store, DeblurOptions *options,
                           DeblurError *error)
{
    *store = (VariantStore){0};
    options->solver = variant->solver;
    options->settings = store->numbers;
    options->setting_count = 0;
    options->formulas = store->formulas;
    for (int k = 0, formulas = 0; k < variant->count; k++) {
        const char *name = variant->settings[k]->name;
        if (is_sequence(name)) {
            store->formulas[formulas++] = (DeblurFormula){name, variant->values[k]};
        } else {
            DeblurSetting *number = &store->numbers[options->setting_count++];
            number->name = name;
            TRY(read_number(variant->values[k], -INFINITY, INFINITY, &number->value, error));
        }
    }
    return variant->prior ? apply_prior(variant->prior, store, options, error) : DEBLUR_OK;
}

DeblurStatus sweep_apply_noise(const Sweep *sweep, int noise, int seed, DeblurOptions *options,
                               DeblurError *error)
{
    if (sweep->noises.count)
        TRY(option_apply(option_named("noise"), sweep->noises.items[noise], options, NULL, error));
    return sweep->seeds.count
               ? option_apply(option_named("seed"), sweep->seeds.items[seed], options, NULL, error)
               : DEBLUR_OK;
}

DeblurStatus sweep_settle(const Sweep *sweep, Purpose purpose, VariantStore *store, DeblurOptions *options,
                          DeblurError *error)
{
    Buffer variants = {0};
    DeblurStatus status = sweep_variants(sweep, solver_name(options, purpose), 1, &variants, error);
    if (!status)
        status = variant_apply((const Variant *)variants.bytes, store, options, error);
    buffer_free(&variants);
    return status ? status : sweep_apply_noise(sweep, 0, 0, options, error);
}
