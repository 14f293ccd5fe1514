param N default 20;
param W{1..2} default Uniform(0,500);
var q{0..N,1..2};
var f{1..N}>=0;
minimize e: sum{n in 1..N}(0.5*sqrt((q[n,1]-q[n-1,1])^2+(q[n,2]-q[n-1,2])^2)^3/100+1e-3*((q[n,1]-W[1])^2+(q[n,2]-W[2])^2)+1e-28*f[n]^3);
s.t. a{k in 1..2}: q[0,k]=0;
s.t. z{k in 1..2}: q[N,k]=100;
s.t. v{n in 1..N}: (q[n,1]-q[n-1,1])^2+(q[n,2]-q[n-1,2])^2<=30^2;
s.t. w: sum{n in 1..N}f[n]>=2e10;
