/* A TIFF file of several pages, turned into another one page at a time. Only that page is in memory. */
#ifndef DEBLUR_FORMAT_STACK_H
#define DEBLUR_FORMAT_STACK_H

#include "deblur.h"

typedef struct Stack Stack;

/* *stack is NULL, with no failure, unless `path` is a regular file that holds such a TIFF. A build without
 * libtiff has none of these functions. */
DeblurStatus stack_open(const char *path, Stack **stack, DeblurError *error);
/* An unfinished output is removed. */
void stack_close(Stack *stack);

int stack_pages(const Stack *stack);
DeblurStatus stack_read(Stack *stack, int page, double pixel_limit, DeblurImage **image, DeblurError *error);

/* The output keeps the layout that ImageJ or OME gave the input. It appears at `stack_finish`, or not at all.
 */
DeblurStatus stack_begin_output(Stack *stack, const char *path, const DeblurOptions *options,
                                DeblurError *error);
DeblurStatus stack_write(Stack *stack, const DeblurImage *image, const DeblurOptions *options,
                         DeblurError *error);
DeblurStatus stack_finish(Stack *stack, DeblurError *error);

#endif
