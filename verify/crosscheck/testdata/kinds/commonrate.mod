param K default 5;
param g{1..K} default 1e3*Exponential();
var t0>=0;
var t{1..K}>=0;
var R;
maximize r: R;
s.t. c{k in 1..K}: R<=t[k]*log2(1+g[k]*t0/t[k]);
s.t. T: t0+sum{k in 1..K}t[k]=1;
