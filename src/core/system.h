/* What Linux says about the memory and the processors that this process may use. */
#ifndef DEBLUR_CORE_SYSTEM_H
#define DEBLUR_CORE_SYSTEM_H

/* The number after `key` at the start of a line of a file, or `otherwise`. */
double system_figure(const char *path, const char *key, double otherwise);

/* The bytes that are left under the tightest limit of the process's control group and those above it, of
 * version 1 or 2; INFINITY without one. /proc and /sys are looked for under `root`. */
double control_group_room(const char *root);

/* The same for the processors' worth of time that its quota allows. */
double control_group_processors(const char *root);

#endif
