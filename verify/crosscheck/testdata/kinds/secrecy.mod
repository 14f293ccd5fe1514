param K default 5;
param a{1..K} default Uniform(2,10);
param b{1..K} default Uniform(0.1,2);
var p{1..K}>=0;
maximize s: sum{k in 1..K}(log2(1+a[k]*p[k])-log2(1+b[k]*p[k]));
s.t. c: sum{k in 1..K}p[k]<=3;
