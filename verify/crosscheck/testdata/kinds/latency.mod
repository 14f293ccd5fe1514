param K default 5;
param c{1..K} default Uniform(1e8,1e9);
param D{1..K} default Uniform(1e5,1e6);
param s{1..K} default 1e8*Exponential();
var f{1..K}>=0;
var b{1..K}>=0;
minimize t: max{k in 1..K}(c[k]/f[k]+D[k]/(b[k]*log2(1+s[k]/b[k])));
s.t. F: sum{k in 1..K}f[k]<=1e10;
s.t. B: sum{k in 1..K}b[k]<=1e7;
