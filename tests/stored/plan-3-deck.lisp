(plan-version 3)
(line-load w1 (0 0) (24 0) (0 -8) 6 1)
(funicular-through arch1 w1.a (12 4) w1.b w1 :deck)
