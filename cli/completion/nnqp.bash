# shellcheck shell=bash
# Completion of nnqp for bash. Where it offers nothing, bash completes a file name.

_nnqp_options() {
    local every='--set --response --intercept --convention --output --verbose --quiet --help --version'
    local tolerances='--format --eps-abs --eps-rel'
    local method='--form --engine --guess --threads'
    local solving='--print --table --time-limit --max-iterations --warm-start --explain --relax --trace'
    case $1 in
        stream) echo "$every $tolerances $method $solving" ;;
        check) echo "$every $tolerances --shard" ;;
        convert) echo "$every --form" ;;
        info) echo "$every $tolerances $method" ;;
        *) echo "$every $tolerances $method $solving --jobs --shard" ;;
    esac
}

_nnqp() {
    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} choices=
    # bash splits --form=qr into three words.
    if [[ $word == = ]]; then
        word=
    elif [[ $before == = ]]; then
        before=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    case $before in
        --format) choices='text json csv tsv' ;;
        --print) choices='x y z objective status fit' ;;
        --table) choices='auto problems values' ;;
        --form) choices='auto direct slack qr nullspace' ;;
        --engine) choices='auto classic block sparse' ;;
        --guess) choices='auto none gradient interior' ;;
        --convention) choices='nnqp qpsolvers piqp proxqp matlab scipy papers' ;;
        *)
            if [[ $word == -* ]]; then
                choices=$(_nnqp_options "${COMP_WORDS[1]}")
            elif ((COMP_CWORD == 1)); then
                choices='solve stream check convert info'
            fi
            ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _nnqp nnqp
