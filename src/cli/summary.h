/* What a restoration tells the user. */
#ifndef DEBLUR_CLI_SUMMARY_H
#define DEBLUR_CLI_SUMMARY_H

#include "cli/recorder.h"

void tell_estimate(const Recorder *recorder, const char *path, const DeblurEstimate *estimate);

/* The warnings, and why the picture stays as it is. `estimate` is the first shot's, or NULL. */
void tell_outcome(const Recorder *recorder, const Names *shots, const DeblurEstimate *estimate,
                  const DeblurResult *result, bool *was_doubted);

/* A line for each shot, the PSNR and the time; or for a person, what to expect and what was written. */
void print_summary(const Recorder *recorder, int shots, const DeblurResult *result);

/* For a person: the file that was written. */
void print_written(const Recorder *recorder);

#endif
