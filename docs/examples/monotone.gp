# The nearest rising curve to noisy data:  gnuplot docs/examples/monotone.gp
set terminal pngcairo size 720,320 font "sans,10"
set output "monotone.png"
load "docs/examples/style.gp"

fit = "< nnqp docs/examples/monotone.json --print fit"
set xlabel "day"
set ylabel "growth"
plot fit using 1:2 with points pointtype 7 pointsize 0.6 linecolor "gray55" title "measured", \
     fit using ($1 - 0.5):3 with steps linetype 1 title "nearest rising curve"
