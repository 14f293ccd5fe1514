# Each task meets a deadline, locally or by radio and server, for the least energy.
param K default 6;
param d {1..K} default Uniform(2e5, 1e6);
param c {k in 1..K} default 1000*d[k];
param g {1..K} default 1e-9*Exponential();
param B default 5e6;
param N0 default 1e-13;
param T default 1.2;
param F default 6e9;
param kappa default 1e-27;
var x {1..K} binary;
var t {1..K} >= 0;
var f {1..K} >= 0, <= F;
var fl {1..K} >= 0, <= 9e8;
minimize e: sum {k in 1..K} ((1-x[k])*kappa*c[k]*fl[k]^2 + x[k]*t[k]*N0/g[k]*(2^(d[k]/(B*t[k]))-1));
s.t. dl {k in 1..K}: (1-x[k])*c[k]/fl[k] + x[k]*(t[k] + c[k]/f[k]) <= T;
s.t. cpu: sum {k in 1..K} f[k] <= F;
s.t. air: sum {k in 1..K} t[k] <= 0.2;
