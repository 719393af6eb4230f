# Two curves of a given shape through noisy heights:  gnuplot docs/examples/growth.gp
set terminal pngcairo size 720,320 font "sans,10"
set output "growth.png"
load "docs/examples/style.gp"

curve = "< nnqp fit docs/examples/growth.csv --response height --against age --print fit --shape "
set key bottom right
set xlabel "age (years)"
set ylabel "height (m)"
plot curve."increasing" using 1:2 with points pointtype 7 pointsize 0.6 linecolor "gray55" \
         title "measured", \
     curve."increasing" using 1:3 with lines linetype 4 linewidth 1 title "increasing", \
     curve."increasing,concave" using 1:3 with lines linetype 1 title "increasing, concave"
