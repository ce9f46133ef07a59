property no_deadlock: AG EX true;

property never_moves_overloaded: AG (@Scale.heavy => [move || park]false);

property every_call_can_be_served: forall f : Floor . AG ({called[f]} => EF <open(f)>true);

% The penthouse can keep the lift to itself, and passengers can keep the doors open.
property every_call_is_served: forall f : Floor . AG ({called[f]} => AF {!called[f]});

property the_top_is_served: AG ({called[TOP]} => AF {!called[TOP]});

% Left alone, the lift stops. Parking and Penthouse each let it, but together they do not.
property comes_to_rest: AG mu X. [!call && !board]X;
