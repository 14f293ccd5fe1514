param N default 30;
param E{1..N} default Uniform(0,1e-3);
param g{1..N} default 1e4*Exponential();
var p{1..N}>=0;
maximize r: sum{i in 1..N}0.5*log(1+g[i]*p[i]);
s.t. c{i in 1..N}: sum{j in 1..i}p[j]<=sum{j in 1..i}E[j];
s.t. o{i in 1..N-1}: sum{j in 1..i+1}E[j]-sum{j in 1..i}p[j]<=1.5e-3;
