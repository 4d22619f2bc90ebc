/* The priors, by name. */
#include <string.h>

#include "core/buffer.h"
#include "core/numeric.h"
#include "prior/prior.h"

extern const Prior box_prior, l1_prior, tv_prior, dct_prior, learned_prior;

static const Prior no_prior = {.name = "none", .kind = PRIOR_NONE};
static const Prior *const priors[] = {&no_prior,  &box_prior,  &l1_prior,     &tv_prior,
                                      &dct_prior, &bm3d_prior, &learned_prior};

DeblurStatus prior_find(const char *name, const Prior **prior, DeblurError *error)
{
    for (int k = 0; k < LENGTH(priors); k++)
        if (strcmp(priors[k]->name, name) == 0) {
            *prior = priors[k];
            return DEBLUR_OK;
        }
    Buffer names = {0};
    for (int k = 0; k < LENGTH(priors); k++)
        buffer_printf(&names, "%s%s", k ? ", " : "", priors[k]->name);
    error_set(error, DEBLUR_ERROR_ARGUMENT, "unknown prior \"%s\"; choose from %s", name,
              buffer_text(&names));
    buffer_free(&names);
    return DEBLUR_ERROR_ARGUMENT;
}
