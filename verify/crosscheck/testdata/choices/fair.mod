# Subcarriers go to users for proportional fairness, typed as perspectives in the binary variables.
param K default 3;
param N default 6;
param g {1..K,1..N} default 10*Exponential();
var x {1..K,1..N} binary;
var p {1..K,1..N} >= 0;
maximize r: sum {k in 1..K} log(sum {n in 1..N} x[k,n]*log2(1+g[k,n]*p[k,n]/x[k,n]));
s.t. one {n in 1..N}: sum {k in 1..K} x[k,n] <= 1;
s.t. pw {k in 1..K}: sum {n in 1..N} p[k,n] <= 1;
