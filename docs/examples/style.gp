# The look that the examples share.
set border 3 linecolor "gray40"
set tics nomirror out scale 0.5
set key top left reverse Left
set linetype 1 linecolor "#0072b2" linewidth 2
set linetype 2 linecolor "#d55e00" linewidth 2
set linetype 3 linecolor "#009e73" linewidth 2
set linetype 4 linecolor "#e69f00" linewidth 2
set linetype 5 linecolor "#cc79a7" linewidth 2
