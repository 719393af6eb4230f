\ A week's production. The orders cannot all be met.
Minimize
 cost: 40 chairs + 90 tables + 25 shelves + [ 0.2 chairs^2 + 0.8 tables^2 + 0.1 shelves^2 ] / 2
Subject To
 sawing:    1 chairs + 3 tables + 1 shelves <= 400
 varnish:   2 chairs + 5 tables <= 420
 packing:   chairs + tables + shelves <= 300
 dining_sets: chairs - 4 tables >= 0
 shelf_order: shelves >= 60
Bounds
 tables >= 35
End
