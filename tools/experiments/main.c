/* Reruns the papers' experiments, and draws their figures in the current folder. tools/papers builds and
 * starts it. */
#include <stdio.h>
#include <string.h>

#include "trial.h"

static const struct {
    const char *name;
    Experiment *run;
} experiments[] = {
    {"suantai-2020-examples", suantai_examples},
    {"suantai-2020-pictures", suantai_pictures},
    {"suparatulatorn-2021", suparatulatorn},
    {"mouktonglang-2022-table1", mouktonglang_table1},
    {"mouktonglang-2022-table2", mouktonglang_table2},
    {"mouktonglang-2022-section5", mouktonglang_section5},
    {"li-2022", li_examples},
    {"arfat-2022-examples", arfat_examples},
    {"arfat-2022-pictures", arfat_pictures},
};

int main(int argc, char **argv)
{
    const char *wanted = argc > 2 ? argv[2] : "";
    int found = 0;
    for (int k = 0; (argc == 2 || argc == 3) && k < COUNT(experiments); k++) {
        if (strncmp(experiments[k].name, wanted, strlen(wanted)) != 0)
            continue;
        if (found++ == 0)
            printf("Our figures, with the paper's in brackets. docs/papers.md explains the differences.\n");
        printf("\n## %s\n", experiments[k].name);
        experiments[k].run(argv[1]);
    }
    if (found)
        return 0;
    fprintf(stderr, "usage: tools/papers [NAME], where NAME is the start of one of:\n");
    for (int k = 0; k < COUNT(experiments); k++)
        fprintf(stderr, "  %s\n", experiments[k].name);
    return 2;
}
