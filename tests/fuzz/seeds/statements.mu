const K = 1;
define low(f) = f <= K;
define users = call || board;
define waits(f) = {called[f] && low(f)};
for f : Floor, d : {a, b} { fair strong open(f); }
fair weak processes;
ltl p: forall f : Nat . G (call(f) => F open(f)) || GF users;
property q: nu X. A[waits(0) W [users]X] && EG waits(K);
expect p: all;
expect q: Parking && !Overload;
