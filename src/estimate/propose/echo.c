/* A double image, which the spectrum and the edges both confirm. */
#include "blind/echo.h"
#include "estimate/sources.h"

DeblurStatus propose_echo(const Analysis *analysis, Progress *progress, Hypotheses *guesses,
                          DeblurError *error)
{
    (void)progress;
    const double uncertainty = 0.01;
    Hypothesis echo = {.is_confirmed = true};
    TRY(fit_echo(&analysis->shot, analysis->spectrum.echo, &echo.kernel, error));
    if (echo.kernel) {
        echo.kernel->uncertainty = uncertainty;
        hypotheses_add(guesses, echo);
    }
    return DEBLUR_OK;
}
