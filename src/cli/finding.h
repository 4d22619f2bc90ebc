/* What an estimate found, in words and in files. */
#ifndef DEBLUR_CLI_FINDING_H
#define DEBLUR_CLI_FINDING_H

#include "cli/arguments.h"

/* Such as "out of focus, by a radius of 4.1 pixels". */
void append_blur_in_words(Buffer *text, const DeblurKernel *kernel);

/* `chosen` borrows from `found`: it is that, or the guess that --guess insists on. */
DeblurStatus choose_guess(const Arguments *arguments, const DeblurEstimate *found, DeblurEstimate *chosen,
                          DeblurError *error);

/* Writes the kernel, the grid and the mask that the flags ask for. */
DeblurStatus save_finding(const Arguments *arguments, const DeblurImage *shot, const DeblurKernel *kernel,
                          DeblurError *error);

/* Makes the options those of a search in this part, wherever the region and the mask lie. A part of no width
 * changes nothing. */
void look_only_at(DeblurRegion part, DeblurOptions *options);

/* Whether the result is the shot's own file. A picture that was left as it is then loses nothing to a second
 * encoding. */
bool can_copy_shot(const DeblurResult *result, const DeblurImage *shot, const char *input, const char *output,
                   const DeblurOptions *options);

#endif
