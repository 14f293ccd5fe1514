param N default 8;
param h{1..N} default 1e-3*Exponential();
var p{1..N}>=0;
maximize e: sum{i in 1..N} 0.02*h[i]*p[i]/(h[i]*p[i]+0.003);
s.t. b: sum{i in 1..N}p[i]<=10;
