% There is a run with infinitely many standard coffees.
nu X. mu Y. <ins>Y || <xxl>Y || <std>X
