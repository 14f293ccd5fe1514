# Queues are opened at a price, and each has a pole at its capacity.
param K default 6;
param mu {1..K} default Uniform(5,20);
param w {1..K} default Uniform(0.5,3);
param lam default 20;
var x {1..K} binary;
var y {k in 1..K} >= 0, <= mu[k];
minimize c: sum {k in 1..K} x[k]*(w[k] + y[k]/(mu[k]-y[k]));
s.t. all: sum {k in 1..K} x[k]*y[k] = lam;
