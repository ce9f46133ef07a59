property no_deadlock: [true*]<true>true;

% Whatever is ordered is poured next.
property right_drink: forall d : Drink . [true* . order(d)] (<pour(d)>true && [pour && !pour(d)]false);

property soup_is_always_possible: AG EF <pour(soup)>true;

% No drink is ordered without a payment since the last one.
property no_free_drink: [(true* . serve)* . (!coin && !tap)* . order]false;

% Credit is never just wiped out.
property keeps_no_money: AG ({credit > 0} => [reset]false);

% Whoever has paid can back out.
property can_back_out: [true* . (coin || tap)]<cancel>true;
