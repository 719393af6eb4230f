# Reads frontier.tsv from frontier.sh:  gnuplot docs/examples/frontier.gp
set terminal pngcairo size 900,340 font "sans,10"
set output "frontier.png"
load "docs/examples/style.gp"
set multiplot layout 1,2

set xlabel "risk, %"
set ylabel "expected return, %"
plot "frontier.tsv" using 2:1 with lines linetype 1 title "efficient frontier"

set xlabel "expected return, %"
set ylabel "share"
set xrange [1.5:9]
set yrange [0:1]
set key outside right top
assets = "cash bonds property shares emerging"
plot for [k=5:1:-1] "frontier.tsv" using 1:(sum [j=1:k] column(2 + j)) \
     with filledcurves y=0 linetype k title word(assets, k)
unset multiplot
