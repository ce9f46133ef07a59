property exclusion: AG !(@Worker(0).busy && @Worker(1).busy);

property no_deadlock: AG EX true;

% A worker need not wait for one who has no interest.
property independence:
  forall i : Id . AG (@Worker(i).wait && {!wants[1 - i]} => <enter(i)>true);

property no_starvation: forall i : Id . [true* . request(i)] AF @Worker(i).busy;
