#include "cli/job.h"

#include <stdlib.h>

void job_free(Job *job)
{
    names_free(&job->shots);
    names_free(&job->output);
    names_free(&job->reference);
    names_free(&job->subfolder);
    if (job->blurs)
        blurs_free(job->blurs);
    free(job->blurs);
}

DeblurStatus check_pairing(int blurs, int shots, DeblurError *error)
{
    if (blurs == 0)
        return USAGE(
            error, "no blur given; add --auto to have it found, or name it with -g, -d, -m, --moffat or -k");
    if (blurs != shots && shots != 1)
        return USAGE(error,
                     "%d blur%s for %d shots; give one blur per shot, or -o DIR to restore each on its own",
                     blurs, blurs == 1 ? "" : "s", shots);
    return DEBLUR_OK;
}
