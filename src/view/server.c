#include "view/server.h"

#include <arpa/inet.h>
#include <errno.h>
#include <microhttpd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/memory.h"
#include "core/numeric.h"

enum { MOST_CONNECTIONS = 64, IDLE_SECONDS = 120, LONGEST_VALUE = 300 };

const char *request_value(const Request *request, const char *key)
{
    return MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, key);
}

static enum MHD_Result send_reply(struct MHD_Connection *connection, unsigned code, Reply *reply)
{
    static const char *const headers[][2] = {
        {"Cache-Control", "no-store"},
        {"Content-Security-Policy", "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'"},
        {"Referrer-Policy", "no-referrer"},
        {"X-Content-Type-Options", "nosniff"}};
    struct MHD_Response *response =
        MHD_create_response_from_buffer(reply->body.size, reply->body.bytes, MHD_RESPMEM_MUST_FREE);
    if (!response) {
        buffer_free(&reply->body);
        return MHD_NO;
    }
    bool sound = MHD_add_response_header(response, "Content-Type", reply->type) == MHD_YES;
    for (int k = 0; k < LENGTH(headers); k++)
        sound = sound && MHD_add_response_header(response, headers[k][0], headers[k][1]) == MHD_YES;
    const enum MHD_Result result = sound ? MHD_queue_response(connection, code, response) : MHD_NO;
    MHD_destroy_response(response);
    return result;
}

static enum MHD_Result refuse(struct MHD_Connection *connection, unsigned code, const char *reason)
{
    Reply reply = {"text/plain; charset=utf-8"};
    buffer_printf(&reply.body, "%s\n", reason);
    return send_reply(connection, code, &reply);
}

/* Another site could point its own name at this machine, or send a request from its page. The port is left
 * free, for a tunnel. */
static bool comes_from_own_page(struct MHD_Connection *connection)
{
    const char *host = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Host");
    const char *origin = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Origin");
    if (!host || (strncmp(host, "127.0.0.1:", 10) != 0 && strncmp(host, "localhost:", 10) != 0))
        return false;
    const char *port = host + 10;
    return !port[strspn(port, "0123456789")] &&
           (!origin || (strncmp(origin, "http://", 7) == 0 && strcmp(origin + 7, host) == 0));
}

/* In a time that does not tell how much of it was right. */
static bool has_token(const Server *server, const char *path)
{
    if (strlen(path) < TOKEN_DIGITS + 2)
        return false;
    int difference = path[TOKEN_DIGITS + 1] ^ '/';
    for (int k = 0; k < TOKEN_DIGITS; k++)
        difference |= path[k + 1] ^ server->token[k];
    return difference == 0;
}

static enum MHD_Result find_long_value(void *found, enum MHD_ValueKind kind, const char *key,
                                       const char *value)
{
    (void)kind;
    *(bool *)found |= strlen(key) + (value ? strlen(value) : 0) > LONGEST_VALUE;
    return MHD_YES;
}

static unsigned code_of(DeblurStatus status)
{
    return status == DEBLUR_CANCELLED        ? MHD_HTTP_CONFLICT
           : status == DEBLUR_ERROR_ARGUMENT ? MHD_HTTP_BAD_REQUEST
                                             : MHD_HTTP_INTERNAL_SERVER_ERROR;
}

typedef struct Refusal {
    unsigned code; /* 0: none */
    const char *reason;
} Refusal;

/* From its head alone, before any body is read. */
static Refusal check_request(const Server *server, struct MHD_Connection *connection, const char *path,
                             const char *method)
{
    bool is_long = false;
    MHD_get_connection_values(connection, MHD_GET_ARGUMENT_KIND, find_long_value, &is_long);
    const char *length = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Content-Length");
    if (!comes_from_own_page(connection))
        return (Refusal){MHD_HTTP_FORBIDDEN, "this server answers only its own page on 127.0.0.1"};
    if (!has_token(server, path))
        return (Refusal){MHD_HTTP_FORBIDDEN, "open the whole address that deblur view printed"};
    if (strcmp(method, strcmp(path + TOKEN_DIGITS + 2, "upload") == 0 ? "POST" : "GET") != 0)
        return (Refusal){MHD_HTTP_METHOD_NOT_ALLOWED, "an upload is a POST, and all else a GET"};
    if (is_long)
        return (Refusal){MHD_HTTP_URI_TOO_LONG, "a setting is too long"};
    if (length && strtod(length, NULL) > 1e6 * LARGEST_UPLOAD_MB)
        return (Refusal){413, "the file is too large for the page; name it on the command line"};
    return (Refusal){0};
}

static enum MHD_Result respond(const Server *server, const Request *request)
{
    Reply reply = {0};
    DeblurError error;
    DeblurStatus status = server->respond(server->context, request, &reply, &error);
    if (!status && reply.body.failed)
        status = FAIL_MEMORY(&error);
    if (!status && reply.type)
        return send_reply(request->connection, MHD_HTTP_OK, &reply);
    buffer_free(&reply.body);
    return status ? refuse(request->connection, code_of(status), error.message)
                  : refuse(request->connection, MHD_HTTP_NOT_FOUND, "there is no such page");
}

/* Called for a request's head, for each piece of its body, and at its end. *state is the body. */
static enum MHD_Result answer(void *context, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *piece, size_t *piece_size,
                              void **state)
{
    (void)version;
    Buffer *body = *state;
    const bool is_post = strcmp(method, "POST") == 0;
    if (!body) {
        const Refusal refusal = check_request(context, connection, path, method);
        if (refusal.code)
            return refuse(connection, refusal.code, refusal.reason);
        *state = allocate(1, sizeof *body);
        return *state ? MHD_YES : MHD_NO;
    }
    if (*piece_size == 0)
        return respond(context, &(Request){path + TOKEN_DIGITS + 2, connection, is_post ? body : NULL});
    if (!is_post || (double)(body->size + *piece_size) > 1e6 * LARGEST_UPLOAD_MB)
        return MHD_NO;
    buffer_append(body, piece, *piece_size);
    *piece_size = 0;
    return MHD_YES;
}

static void forget_body(void *context, struct MHD_Connection *connection, void **state,
                        enum MHD_RequestTerminationCode why)
{
    (void)context, (void)connection, (void)why;
    if (*state)
        buffer_free(*state);
    free(*state);
    *state = NULL;
}

DeblurStatus server_start(Server *server, DeblurError *error)
{
    unsigned char secret[TOKEN_DIGITS / 2];
    if (getentropy(secret, sizeof secret) != 0)
        return FAIL(error, DEBLUR_ERROR_IO, "cannot make a random token: %s", strerror(errno));
    for (size_t k = 0; k < sizeof secret; k++)
        snprintf(server->token + 2 * k, 3, "%02x", secret[k]);
    struct sockaddr_in loopback = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    server->daemon = MHD_start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_INTERNAL_POLLING_THREAD | MHD_USE_AUTO, 0, NULL, NULL, answer,
        server, MHD_OPTION_SOCK_ADDR, &loopback, MHD_OPTION_CONNECTION_LIMIT, (unsigned)MOST_CONNECTIONS,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS, MHD_OPTION_NOTIFY_COMPLETED, forget_body, NULL,
        MHD_OPTION_END);
    if (!server->daemon)
        return FAIL(error, DEBLUR_ERROR_IO, "cannot listen on 127.0.0.1: %s", strerror(errno));
    snprintf(server->address, sizeof server->address, "http://127.0.0.1:%u/%s/",
             (unsigned)MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_BIND_PORT)->port, server->token);
    return DEBLUR_OK;
}

void server_stop(Server *server)
{
    MHD_stop_daemon(server->daemon);
}
