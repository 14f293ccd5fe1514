# Each of a few open slots costs energy, and one that is closed has no time to carry bits.
param K default 6;
param g {1..K} default 3 * Exponential();
var x {1..K} binary;
var t {1..K} >= 0;
var d {1..K} >= 0;
minimize energy: sum {k in 1..K} (0.3 * x[k] + t[k] / g[k] * (2^(d[k] / t[k]) - 1));
s.t. open {k in 1..K}: t[k] <= x[k];
s.t. bits: sum {k in 1..K} d[k] >= 4;
