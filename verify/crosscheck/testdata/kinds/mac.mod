param g{1..3} default 1e-9*Exponential();
var p{1..3}>=0;
var r{1..3}>=0;
minimize P: sum{k in 1..3}p[k];
s.t. a{k in 1..3}: r[k]>=1e6;
s.t. b{k in 1..3}: r[k]<=1e6*log2(1+g[k]*p[k]/1e-13);
s.t. c: sum{k in 1..3}r[k]<=1e6*log2(1+sum{k in 1..3}g[k]*p[k]/1e-13);
