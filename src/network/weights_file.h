/* Reads a model from its file of weights. docs/networks.md has the format. */
#ifndef DEBLUR_NETWORK_WEIGHTS_FILE_H
#define DEBLUR_NETWORK_WEIGHTS_FILE_H

#include "network/model.h"

/* A file may hold several networks, each under its name. */
DeblurStatus model_read(const unsigned char *bytes, size_t size, const char *name, Model **model,
                        DeblurError *error);
void model_free(Model *model);

/* A network in a file that is built into the library. */
typedef struct BuiltInModel {
    const unsigned char *bytes;
    const size_t *size;
    const char *name;
    void (*adjust)(Model *model); /* once it is read; may be NULL */
    Model *model;
} BuiltInModel;

/* Reads it at the first call. NULL without memory. */
const Model *built_in_model(BuiltInModel *built_in);

#endif
