/* The jobs of a batch, in an order that is the same on every machine. */
#ifndef DEBLUR_CLI_JOB_LIST_H
#define DEBLUR_CLI_JOB_LIST_H

#include "cli/job.h"

typedef struct JobList {
    Job *jobs;
    int count;
} JobList;

/* Adds an empty job, and returns it or NULL. */
Job *job_list_add(JobList *list);
void job_list_free(JobList *list);

/* Adds the paths of a folder's pictures. Subfolders are not searched. */
DeblurStatus list_pictures(Names *pictures, const char *folder, DeblurError *error);

/* A job for each file that the operands name, and for each picture in the folders that they name. */
DeblurStatus job_list_from_operands(JobList *list, const Arguments *arguments, DeblurError *error);

/* Looks in `folder` for a picture named as the job's output or first shot, with any ending. */
DeblurStatus job_find_reference(Job *job, const char *folder, DeblurError *error);

/* The same for one path. `found` is empty if there is none; free it after a failure too. */
DeblurStatus find_namesake(Names *found, const char *folder, const char *path, DeblurError *error);

#endif
