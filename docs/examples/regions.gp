# A region beside its synthetic control, from the recipe's synthetic.txt:
#   gnuplot docs/examples/regions.gp
set terminal pngcairo size 720,320 font "sans,10"
set output "regions.png"
load "docs/examples/style.gp"

set arrow from 2017.5, graph 0 to 2017.5, graph 1 nohead dashtype 2 linecolor "gray55"
set xlabel "year"
set ylabel "sales"
plot "synthetic.txt" using (2004 + $1):2 with lines linetype 1 title "valley", \
     "synthetic.txt" using (2004 + $1):3 with lines linetype 2 dashtype 2 title "synthetic valley"
