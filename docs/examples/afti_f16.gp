# Reads flight.tsv from afti_f16.py:  gnuplot docs/examples/afti_f16.gp
set terminal pngcairo size 720,600 font "sans,10"
set output "afti_f16.png"
load "docs/examples/style.gp"
set multiplot layout 3,1
set lmargin 9
set rmargin 22
set key at screen 0.78, graph 1
set ylabel "degrees"
set xrange [0:12]
set style line 9 linecolor "gray55" dashtype 2

plot [][-12:12] "flight.tsv" using 1:2 with fsteps linestyle 9 title "wanted", \
     "" using 1:4 with lines linetype 1 title "pitch"
set ytics 1
plot 0.5 linestyle 9 title "soft limit", -0.5 linestyle 9 notitle, \
     "flight.tsv" using 1:3 with lines linetype 1 title "angle of attack"
set ytics 25
set xlabel "seconds"
plot [][-30:30] 25 linestyle 9 title "limit", -25 linestyle 9 notitle, \
     "flight.tsv" using 1:5 with fsteps linetype 1 title "elevator", \
     "" using 1:6 with fsteps linetype 2 title "flaperon"
unset multiplot
