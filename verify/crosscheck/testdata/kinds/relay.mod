param K default 5;
param a{1..K} default 10*Exponential();
param b{1..K} default 10*Exponential();
var p{1..K}>=0;
var q{1..K}>=0;
maximize s: sum{k in 1..K}0.5*log2(1+min(a[k]*p[k],b[k]*q[k]));
s.t. c: sum{k in 1..K}(p[k]+q[k])<=1;
