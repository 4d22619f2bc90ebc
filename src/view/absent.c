/* deblur view, in a build without the server's library. */
#include "cli/commands.h"

DeblurStatus command_view(Arguments *arguments, DeblurError *error)
{
    (void)arguments;
    return FAIL(error, DEBLUR_ERROR_DATA,
                "this build has no view, since it lacks libmicrohttpd; install that and build again");
}
