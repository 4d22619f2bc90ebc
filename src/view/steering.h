/* The page's controls become a command line, which the command's own parser reads. So the line that the page
 * shows is the one that it runs. */
#ifndef DEBLUR_VIEW_STEERING_H
#define DEBLUR_VIEW_STEERING_H

#include "cli/arguments.h"
#include "view/server.h"

typedef struct Steering {
    Names words;
    Arguments arguments; /* of "deblur restore"; its last operand is the output */
} Steering;

/* `given` are those of "deblur view". Start `steering` from zeros, and free it after a failure too. */
DeblurStatus steering_read(Steering *steering, const Request *request, const Arguments *given,
                           const Names *shots, DeblurError *error);
void steering_free(Steering *steering);

#endif
