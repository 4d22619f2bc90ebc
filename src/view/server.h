/* A web server for one user: it listens on loopback, and answers only requests that know its token. */
#ifndef DEBLUR_VIEW_SERVER_H
#define DEBLUR_VIEW_SERVER_H

#include "core/buffer.h"

typedef struct Request {
    const char *name; /* the part of the path after the token */
    struct MHD_Connection *connection;
    Buffer *upload; /* the body of a POST, which the responder may take over; NULL for a GET */
} Request;

/* A value of the query, or NULL. */
const char *request_value(const Request *request, const char *key);

typedef struct Reply {
    const char *type;
    Buffer body;
} Reply;

/* Called from several threads at once. A reply without a type means that there is no such page. */
typedef DeblurStatus Responder(void *context, const Request *request, Reply *reply, DeblurError *error);

enum { TOKEN_DIGITS = 32, LARGEST_UPLOAD_MB = 250 };

typedef struct Server {
    Responder *respond;
    void *context;
    struct MHD_Daemon *daemon;
    char token[TOKEN_DIGITS + 1], address[80];
} Server;

/* Set the first two fields before. The server must stay where it is. */
DeblurStatus server_start(Server *server, DeblurError *error);
/* Waits for the responders that are still at work. */
void server_stop(Server *server);

#endif
