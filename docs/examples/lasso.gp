# Reads lasso.tsv, the path of lasso in houses.csv:  gnuplot docs/examples/lasso.gp
set terminal pngcairo size 600,340 font "sans,10"
set output "lasso.png"
load "docs/examples/style.gp"
set key bottom left

# The path is straight between corners against this sum too, and better spread than against lasso.
set xlabel "sum of the sizes of the coefficients"
set ylabel "coefficient"
columns = "area rooms age garden"
plot for [k=1:4] "lasso.tsv" using (sum [j=6:9] abs(column(j))):(column(5 + k)) \
     with linespoints linetype k pointtype 7 pointsize 0.6 title word(columns, k)
