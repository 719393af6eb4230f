# Reads lcurve.tsv, the path of smooth in blurred.json:  gnuplot docs/examples/lcurve.gp
set terminal pngcairo size 900,340 font "sans,10"
set output "lcurve.png"
load "docs/examples/style.gp"
set multiplot layout 1,2
set key top right

# The penalty is smooth/2 times the squared roughness.
array picked = [5, 23, 43]
set logscale xy
set xlabel "|Cx - d|"
set ylabel "size of the second differences"
plot "lcurve.tsv" using (sqrt(2 * $3)):(sqrt(2 * $4 / $1)) with lines linecolor "gray50" notitle, \
     for [k=1:3] "" every ::picked[k]::picked[k] \
         using (smoothing = $1, sqrt(2 * $3)):(sqrt(2 * $4 / $1)) with points linetype k \
         pointtype 7 title sprintf("smooth = %.3g", smoothing)

unset logscale
set xlabel "variable"
set ylabel "x"
plot for [k=1:3] "lcurve.tsv" matrix every ::4:picked[k]::picked[k] using ($1 - 3):3 \
     with lines linetype k notitle
unset multiplot
