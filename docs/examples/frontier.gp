# Reads frontier.tsv, the path of l.return in portfolio.json:  gnuplot docs/examples/frontier.gp
set terminal pngcairo size 900,340 font "sans,10"
set output "frontier.png"
load "docs/examples/style.gp"
set multiplot layout 1,2

# The shares are straight between corners, but the risk is not: its line needs --steps.
set xlabel "risk, %"
set ylabel "expected return, %"
set yrange [1.5:9.3]
plot "< nnqp path docs/examples/portfolio.json --vary l.return=1.5:9 --steps 100" \
         using (sqrt(2 * $2)):1 with lines linetype 1 title "efficient frontier", \
     "frontier.tsv" using (sqrt(2 * $2)):1 with points linetype 1 pointtype 7 title "corners"

set xlabel "expected return, %"
set ylabel "share"
set xrange [1.5:9]
set yrange [0:1]
set key outside right top
assets = "cash bonds property shares emerging"
plot for [k=5:1:-1] "frontier.tsv" using 1:(sum [j=1:k] column(2 + j)) \
     with filledcurves y=0 linetype k title word(assets, k)
unset multiplot
