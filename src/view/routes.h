/* What the page can ask for. docs/architecture.md lists it. */
#ifndef DEBLUR_VIEW_ROUTES_H
#define DEBLUR_VIEW_ROUTES_H

#include "view/server.h"

/* Its context is an Album. */
Responder respond_to_page;

#endif
