# shellcheck shell=bash
# Completes akin's commands and flags from its own help, and otherwise files.
_akin() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local commands word command='' words=''
    commands=$("$1" --help | sed -n '/^Commands/,/^$/s/^  \([a-z]*\) .*/\1/p')
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        [[ -n $command || $'\n'$commands$'\n' != *$'\n'$word$'\n'* ]] || command=$word
    done
    if [[ $current == -* ]]; then
        words=$({ "$1" --help && "$1" ${command:+"$command"} --help; } |
            sed -n 's/^  \(--[a-z-]*\).*/\1/p' | sort -u)
    elif [[ $previous == search ]]; then
        words=$("$1" search --help | sed -n '1s/.* search \([a-z|]*\) .*/\1/p' | tr '|' ' ')
    elif [[ -z $command && $previous != --* ]]; then
        words=$commands
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _akin akin akin-broker akin-worker
