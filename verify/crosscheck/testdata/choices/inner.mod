# The choice stands inside convex terms, and switches nothing.
param K default 6;
param A {1..K} default Uniform(1e5, 5e5);
param g {1..K} default 1e-7*Exponential();
var x {1..K} binary;
var t {1..K} >= 0;
minimize e: sum {k in 1..K} (1e-28*(300*(1-x[k])*A[k])^3/0.01 + t[k]*1e-9/g[k]*(2^(x[k]*A[k]/(2e6*t[k]))-1));
s.t. T: sum {k in 1..K} t[k] <= 0.1;
