# shellcheck shell=bash
# What prove-package and prove-checkout share. Both work in a scratch folder outside the checkout.

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# expect WHAT WANTED FOUND
expect() {
    if [[ $2 != "$3" ]]; then
        printf '%s: wanted\n%s\nbut found\n%s\n' "$1" "$2" "$3" >&2
        exit 1
    fi
    echo "ok: $1"
}

# solves_json_and_mat COMMAND...: the nearest nonnegative point to (3, -4) is (3, 0).
solves_json_and_mat() {
    echo '{"C": [[1, 0], [0, 1]], "d": [3, -4], "lb": 0}' >nearest.json
    expect "a JSON file" $'3\n0' "$("$@" solve nearest.json --print x)"
    "$@" convert nearest.json nearest.mat
    expect "a MAT file" $'3\n0' "$("$@" solve nearest.mat --print x)"
}
