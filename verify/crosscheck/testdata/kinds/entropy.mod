param N default 30;
param a{1..N} default Uniform(0,1);
var p{1..N}>=0;
maximize H: -sum{i in 1..N}p[i]*log(p[i]);
s.t. one: sum{i in 1..N}p[i]=1;
s.t. mean: sum{i in 1..N}a[i]*p[i]<=0.4;
