#!/bin/sh
# The least risky portfolio for each return from 1.5% to 9%, all on one factorisation.
# Columns: return, risk (standard deviation), then the share of each asset.
set -eu
jq -nc 'range(15; 91) / 10 | {name: tostring, l: [1, .]}' |
    nnqp stream "$(dirname "$0")/portfolio.json" |
    jq -r '[.name, (2 * .objective | sqrt), .x[]] | @tsv'
