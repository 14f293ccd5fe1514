param K default 5;
param g{1..K} default 1e-10*Exponential();
var b{1..K}>=0;
var p{1..K}>=0;
maximize r: min{k in 1..K} b[k]*log2(1+g[k]*p[k]/(4e-21*b[k]));
s.t. B: sum{k in 1..K}b[k]<=2e7;
s.t. P: sum{k in 1..K}p[k]<=1;
