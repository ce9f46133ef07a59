% Passengers may hold the doors again and again, but they let them close in the end.
fair strong close;

define served(f) = G ({called[f]} => F open(f));

% Without fairness, this fails in every lift with Overload.
ltl the_top_is_served: served(TOP);

% Fairness does not stop the penthouse from keeping the lift to itself.
ltl every_call_is_served: forall f : Floor . served(f);

property the_doors_close: AG AF !@Cabin.open;
