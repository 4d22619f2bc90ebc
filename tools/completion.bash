# shellcheck shell=bash
# Completion for deblur. The flags, their choices and the solvers come from the program's own help.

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
    [[ $before == --auto= ]] || before=${before%=} # its value is optional, and so must be joined to it

    case $before in
    -s | --solver) choices=$("$program" help solvers | sed -n 's/^\([a-z0-9-]*\): .*/\1/p') ;;
    help) choices="$commands experiment options solvers" ;;
    *)
        if [[ $before =~ ^--[a-z-]+=?$ && $before != --auto ]]; then
            choices=$("$program" help options | sed -nE "/^(-., )?${before%=}[ []/ {n; s/.*One of: ([^.]*).*/\1/p}" | tr -d ,)
        fi
        if [[ $word == -* ]]; then
            choices=$("$program" help "${command:-experiment}" | grep -o -- '--[a-z-]\+')
        elif ((COMP_CWORD == 1)); then
            choices=$commands
        fi
        ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _deblur deblur
