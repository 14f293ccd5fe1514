param K default 4;
param g{1..K} default 1e2*Exponential();
param D{1..K} default Uniform(1e4,1e5);
var t0>=0;
var t{1..K}>=0;
minimize T: t0+sum{k in 1..K}t[k];
s.t. c{k in 1..K}: 1e6*t[k]*log2(1+g[k]*t0/t[k])>=D[k];
