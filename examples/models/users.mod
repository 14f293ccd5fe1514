# P1 for K devices on one single-antenna charger, each with a band of its own.
# It is staged: a queue Q and a store S stand for the running sums, so that each
# constraint has a few terms and long horizons stay quick.
param K integer > 0 default 3;    param N integer > 0 default 20;
param tau default 0.1;    param B default 1e6;    param sigma2 default 1e-9;
param eta default 0.3;    param C default 200;    param zeta default 1e-29;
param A {1..K, 1..N} >= 0 default Uniform(0, 5e5);
param h {1..K, 1..N} > 0 default 3e-5 * Exponential();
param g {1..K, 1..N} > 0 default 6e-7 * Exponential();

var p {1..N} >= 0;
var l {1..K, 1..N} >= 0;
var d {1..K, 1..N} >= 0;
var Q {1..K, i in 0..N} >= 0, <= if i = 0 or i = N then 0 else Infinity;
var S {1..K, i in 0..N} >= 0, <= if i = 0 then 0 else Infinity;

minimize energy: sum {i in 1..N} tau * p[i];
subject to queue {k in 1..K, i in 1..N}: Q[k,i] = Q[k,i-1] + A[k,i] - l[k,i] - d[k,i];
subject to store {k in 1..K, i in 1..N}:
    S[k,i] + zeta * (C * l[k,i])^3 / tau^2 + tau * sigma2 / g[k,i] * (2^(d[k,i] / (tau * B)) - 1)
    <= S[k,i-1] + tau * eta * h[k,i] * p[i];
