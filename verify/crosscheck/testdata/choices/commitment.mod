# Units are committed, and each output is tied to its binary variable.
param K default 10;
param a {1..K} default Uniform(0.001,0.01);
param b {1..K} default Uniform(10,30);
param c {1..K} default Uniform(100,900);
param hi {1..K} default Uniform(100,400);
var u {1..K} binary;
var p {1..K};
minimize cost: sum {k in 1..K} u[k]*(a[k]*p[k]^2 + b[k]*p[k] + c[k]);
s.t. lo {k in 1..K}: p[k] >= 0.3*hi[k]*u[k];
s.t. up {k in 1..K}: p[k] <= hi[k]*u[k];
s.t. dem: sum {k in 1..K} p[k] = 100*K;
