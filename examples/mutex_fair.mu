% A worker who can move all the time does move in the end.
fair weak processes;

% Without fairness, the other worker may go round for ever if nothing stops him.
ltl no_starvation: forall i : Id . G (request(i) => F enter(i));

property both_get_in: forall i : Id . AG AF @Worker(i).busy;
