/* deblur help, and --help. */
#include <stdio.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/console.h"
#include "options/options.h"
#include "solver/solver.h"

static const struct {
    const char *examples, *usage;
} topics[HELP] = {
    [SIMULATE] = {"  deblur -g 9,4 -d 6 -m 21,11 sharp.png out.png     the papers' experiment\n",
                  "  deblur          BLUR... SHARP OUT       blur, restore, and report PSNR\n"},
    [RESTORE] = {"  deblur restore --auto photo.jpg                   write photo-sharp.jpg\n"
                 "  deblur restore -d 6 photo.jpg sharp.png           restore it, knowing the blur\n"
                 "  deblur restore --auto -o sharp photos             restore a folder\n",
                 "  deblur restore  BLUR... SHOT... OUT     restore one scene, a blur per shot\n"
                 "  deblur restore  --auto SHOT... OUT      the same when the blur is unknown\n"
                 "  deblur restore  --auto SHOT             the same, to SHOT-sharp beside it\n"
                 "  deblur restore  BLUR... -o DIR FILE...  restore each file or folder\n"},
    [COMPARE] =
        {"  deblur compare -d 6 -m 21,11 sharp.png            compare blur combinations\n",
         "  deblur compare  BLUR... SHARP...        PSNR for each combination and solver; folders too\n"},
    [BLUR] = {"  deblur blur -d 6 --noise 1 sharp.png shot.png     make a test shot\n",
              "  deblur blur     BLUR... IN OUT          apply the blurs, one after another\n"},
    [ESTIMATE] = {"  deblur estimate photo.jpg                         find out what blurred it\n",
                  "  deblur estimate SHOT                    print the blur as flags, and the noise\n"},
    [PSF] = {"  deblur psf -m 21,11 kernel.csv                    write a kernel\n",
             "  deblur psf      BLUR OUT                write a kernel as .csv or a picture\n"},
    [METRICS] =
        {"  deblur metrics sharp.png out.png                  measure a result\n",
         "  deblur metrics  A B                     PSNR, SSIM and SNR of B against A; folders too\n"},
    [VIEW] = {"  deblur view                                       drop photos on a page\n",
              "  deblur view     [BLUR...] [SHOT...|DIR] serve a page with sliders on this machine\n"},
};

/* Such as "-d, --disk RADIUS". */
static void append_flag(Buffer *text, const Option *flag, const char *without_letter)
{
    if (flag->letter)
        buffer_printf(text, "-%c, ", flag->letter);
    else
        buffer_append_text(text, without_letter);
    buffer_printf(text, "--%s", flag->name);
    if (flag->value)
        buffer_printf(text, "%s%s", strncmp(flag->value, "[=", 2) == 0 ? "" : " ", flag->value);
}

static void print_in_short(const Option *flag)
{
    Buffer left = {0}, usual = {0};
    append_flag(&left, flag, "    ");
    option_append_usual(&usual, flag);
    print_result(usual.size ? "  %-30s %s (%s)\n" : "  %-30s %s%s\n", buffer_text(&left), flag->help,
                 buffer_text(&usual));
    buffer_free(&left);
    buffer_free(&usual);
}

/* The man page and the completion read this form. */
static void print_in_full(const Option *flag)
{
    Buffer text = {0}, usual = {0};
    append_flag(&text, flag, "");
    buffer_append_text(&text, "\n    ");
    option_append_manual(&text, flag);
    option_append_usual(&usual, flag);
    if (usual.size)
        buffer_printf(&text, " The default is %s.", buffer_text(&usual));
    print_result("%s\n", buffer_text(&text));
    buffer_free(&text);
    buffer_free(&usual);
}

static void print_flags(unsigned commands, void (*print)(const Option *flag))
{
    const char *heading = NULL;
    for (const Option *flag = option_table; flag < option_table + option_count; flag++) {
        heading = flag->heading ? flag->heading : heading;
        if (!is_flag_of(flag, commands))
            continue;
        if (heading)
            print_result("\n%s:\n", heading);
        heading = NULL;
        print(flag);
    }
}

static void print_overview(void)
{
    static const CommandId order[HELP] = {RESTORE, VIEW, SIMULATE, COMPARE, ESTIMATE, BLUR, PSF, METRICS};
    print_result("Examples:\n");
    for (int k = 0; k < HELP; k++)
        print_result("%s", topics[order[k]].examples);
    print_result("\nBlurs: -g [SIZE,]SIGMA  -d RADIUS  -m LENGTH[,ANGLE]  -k FILE  --auto\n"
                 "\nMore:\n"
                 "  deblur help COMMAND      its forms and its options, as in: deblur help restore\n"
                 "  deblur help experiment   the same for the papers' experiment\n"
                 "  deblur help options      all the options, at length\n"
                 "  deblur help solvers      the methods and their parameters\n"
                 "  man deblur\n");
}

static void print_command(CommandId command)
{
    print_result("Examples:\n%s\nUsage:\n%s", topics[command].examples, topics[command].usage);
    print_flags(1U << command, print_in_short);
    print_result("\n\"-\" is standard input or output. Exit status: 0 done, 1 failed, 2 wrong usage.\n");
}

static void print_sequences(const char *name)
{
    const Solver *solver;
    for (SequenceId id = 0; !solver_find(name, &solver, NULL) && id < SEQUENCES; id++)
        if (solver->sequences >> id & 1)
            print_result("  %-13s %-20s %-12s %s\n", sequences[id].name, "a formula",
                         solver_sequence_range(solver, id), sequences[id].meaning);
}

static void print_solvers(void)
{
    print_result("Choose a solver with -s NAME, and change a parameter with --set NAME=VALUE.\n"
                 "The three defaults are for --plain, for the preconditioned inner product, and\n"
                 "for that with the prior tv or a denoiser. {A, B} means the whole numbers A to B.\n"
                 "Without --plain, every solver also takes epsilon, in [1e-9, 1e9], for the inner\n"
                 "product <x, (sum A^T A + epsilon) y>. Its default follows the noise.\n"
                 "A name that ends in _n is a whole sequence. It takes a formula in n, from 1, and in\n"
                 "last_step, which is |x_n - x_{n-1}|, as in --set 'a_n=1/(100*n+1)'.\n");
    const DeblurSolverInfo *solver;
    for (int k = 0; (solver = deblur_solver_info(k)); k++) {
        print_result("\n%s: %s\n", solver->name, solver->summary);
        for (const DeblurParameter *p = solver->parameters; p < solver->parameters + solver->parameter_count;
             p++)
            print_result("  %-13s %-6g %-6g %-6g %-12s %s\n", p->name, p->defaults[DEBLUR_PUBLISHED],
                         p->defaults[DEBLUR_PRECONDITIONED], p->defaults[DEBLUR_DENOISING], p->range,
                         p->meaning);
        print_sequences(solver->name);
    }
}

DeblurStatus command_help(Arguments *arguments, DeblurError *error)
{
    const bool has_topic = arguments->command == HELP && arguments->operands.count > 0;
    const char *topic = has_topic ? arguments->operands.items[0] : command_names[arguments->command];
    if (strcmp(topic, "solvers") == 0) {
        print_solvers();
        return DEBLUR_OK;
    }
    if (strcmp(topic, "options") == 0) {
        print_flags(~0U, print_in_full);
        return DEBLUR_OK;
    }
    if (!*topic || strcmp(topic, command_names[HELP]) == 0) {
        print_overview();
        return DEBLUR_OK;
    }
    for (CommandId command = 0; command < HELP; command++)
        if (strcmp(topic, command == SIMULATE ? "experiment" : command_names[command]) == 0) {
            print_command(command);
            return DEBLUR_OK;
        }
    return USAGE(error, "no help on \"%s\"; name a command, \"experiment\", \"options\" or \"solvers\"",
                 topic);
}
