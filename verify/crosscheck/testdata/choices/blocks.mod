# Whole resource blocks and power are shared for the least delay.
param K default 6;
param d {1..K} default Uniform(2e5, 1e6);
param g {1..K} default 1e3*Exponential();
var n {1..K} integer >= 0, <= 30;
var p {1..K} >= 0;
minimize delay: sum {k in 1..K} d[k]/(1.8e5*n[k]*log2(1+g[k]*p[k]/n[k]));
s.t. blocks: sum {k in 1..K} n[k] <= 25;
s.t. power: sum {k in 1..K} p[k] <= 1;
