param K default 6;
param c{1..K} default 1e-3*Exponential();
var p{1..K}>=0;
minimize o: sum{k in 1..K}exp(-p[k]/c[k]);
s.t. a: sum{k in 1..K}p[k]<=0.05;
