param K default 5;
param g{1..K} default 1e-10*Exponential();
var p{1..K}>=0;
maximize r: sum{k in 1..K} log(1e6*log2(1+g[k]*p[k]/1e-13));
s.t. P: sum{k in 1..K}p[k]<=1;
