#include "core/progress.h"

bool progress_advance(Progress *progress, double share, const DeblurError *failure)
{
    const double all_but_rounding = 1 - 1e-9;
    pthread_mutex_lock(&progress->lock);
    progress->done += share;
    if (failure && !progress->failure.status)
        progress->failure = *failure;
    if (!progress->failure.status &&
        !tell_progress(&progress->listener, progress->done < all_but_rounding ? progress->done : 1))
        error_set(&progress->failure, DEBLUR_CANCELLED, "cancelled");
    const bool goes_on = !progress->failure.status;
    pthread_mutex_unlock(&progress->lock);
    return goes_on;
}

DeblurStatus progress_status(const Progress *progress, DeblurError *error)
{
    return progress->failure.status ? FAIL(error, progress->failure.status, "%s", progress->failure.message)
                                    : DEBLUR_OK;
}
