# shellcheck shell=bash
# Completion of nnqp for bash. Where it offers nothing, bash completes a file name.

_nnqp_options() {
    local every='--set --subject-to --convention --output --verbose --quiet --help --version
        --response --intercept --sheet --columns --drop --categories --weights --missing
        --against --shape'
    local tolerances='--format --eps-abs --eps-rel'
    local method='--form --engine --guess --threads'
    local solving="$tolerances $method --time-limit --max-iterations"
    local reporting='--print --predict --table --warm-start --explain --relax --trace'
    case $1 in
        path) echo "$every $solving --vary --steps" ;;
        stream) echo "$every $solving $reporting" ;;
        check) echo "$every $tolerances --shard" ;;
        convert) echo "$every --form --precision" ;;
        info) echo "$every $tolerances $method" ;;
        *) echo "$every $solving $reporting --jobs --shard --resume" ;;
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
        --engine) choices='auto classic block sparse primal' ;;
        --guess) choices='auto none gradient interior' ;;
        --missing) choices='error drop' ;;
        --shape) choices='increasing decreasing convex concave' ;;
        --precision) choices='double single' ;;
        --convention) choices='nnqp qpsolvers piqp proxqp matlab scipy papers qpoases linprog' ;;
        *)
            if [[ $word == -* ]]; then
                choices=$(_nnqp_options "${COMP_WORDS[1]}")
            elif ((COMP_CWORD == 1)); then
                choices='solve fit path stream check convert info'
            fi
            ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _nnqp nnqp
