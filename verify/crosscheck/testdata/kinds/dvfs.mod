param K default 5;
param L{1..K} default Uniform(1e5,1e6);
param g{1..K} default 1e-9*Exponential();
var l{k in 1..K}>=0,<=L[k];
var t{1..K}>=0;
var s{1..K}>=0;
minimize e: sum{k in 1..K}(1e-28*(1000*(L[k]-l[k]))^3/0.5^2+t[k]*1e-13/g[k]*(2^(l[k]/(t[k]*2e6))-1)+1e-29*(1000*l[k])^3/s[k]^2);
s.t. T: sum{k in 1..K}(t[k]+s[k])<=0.5;
