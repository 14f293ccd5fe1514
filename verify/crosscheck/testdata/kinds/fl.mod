param K default 5;
param c{1..K} default Uniform(1e8,1e9);
param g{1..K} default 1e-10*Exponential();
var f{1..K}>=1e8,<=2e9;
var b{1..K}>=0;
var t{1..K}>=0;
var T;
minimize e: sum{k in 1..K}(1e-28*c[k]*f[k]^2+t[k]*1e-13/g[k]*(2^(0.03/t[k])-1))+0.1*T;
s.t. d{k in 1..K}: c[k]/f[k]+sum{j in 1..K}t[j]<=T;
