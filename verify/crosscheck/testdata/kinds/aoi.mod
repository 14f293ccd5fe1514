param K default 6;
param w{1..K} default Uniform(0.1,10);
var r{1..K}>=0,<=1;
minimize a: sum{k in 1..K}w[k]*(1+1/r[k]+r[k]^2/(1-r[k]));
s.t. c: sum{k in 1..K}r[k]<=1;
