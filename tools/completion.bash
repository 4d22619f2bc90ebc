# shellcheck shell=bash
# Completion for deblur. The flags and the solvers come from the program's own help.

_deblur() {
    local program=${COMP_WORDS[0]} word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}
    local commands="restore view compare estimate blur psf metrics help" command="" choices=""
    [[ " $commands " == *" ${COMP_WORDS[1]} "* ]] && command=${COMP_WORDS[1]}
    # Bash splits --flag=value into three words.
    if [[ $word == = ]]; then
        word="" before=$before=
    elif [[ $before == = ]]; then
        before=${COMP_WORDS[COMP_CWORD - 2]}=
    fi
    [[ $before == --auto= ]] || before=${before%=}

    case $before in
    -s | --solver) choices=$("$program" help solvers | sed -n 's/^\([a-z0-9-]*\): .*/\1/p') ;;
    --prior) choices="none box l1 tv dct bm3d learned" ;;
    --preset) choices="fast balanced best" ;;
    --boundary) choices="periodic free" ;;
    --depth) choices="8 16 32" ;;
    --format) choices="png jpg tif webp avif fits" ;;
    --auto=) choices="gaussian disk motion shake moffat" ;;
    help) choices="$commands solvers" ;;
    *)
        if [[ $word == -* ]]; then
            choices=$("$program" help "$command" | grep -o -- '--[a-z-]\+')
        elif ((COMP_CWORD == 1)); then
            choices=$commands
        fi
        ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _deblur deblur
