# Each task runs locally, or on one of several servers that share out their cycles.
param K default 6;
param M default 3;
param d {1..K} default Uniform(2e5, 1e6);
param c {k in 1..K} default 1000*d[k];
param r {1..K,1..M} default 2e6 * (0.3+Exponential());
param F {1..M} default 5e9;
param T default 1;
param kappa default 1e-27;
param P default 0.2;
var x {1..K,1..M} binary;
var f {1..K,1..M} >= 0;
var fl {1..K} >= 0, <= 1e9;
minimize cost: sum {k in 1..K} ((1 - sum {m in 1..M} x[k,m]) * (kappa*c[k]*fl[k]^2 + c[k]/fl[k])
    + sum {m in 1..M} x[k,m]*((1+P)*d[k]/r[k,m] + c[k]/f[k,m]));
s.t. one {k in 1..K}: sum {m in 1..M} x[k,m] <= 1;
s.t. cap {m in 1..M}: sum {k in 1..K} x[k,m]*f[k,m] <= F[m];
