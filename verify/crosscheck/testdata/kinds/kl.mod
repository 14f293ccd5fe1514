param n default 10;
param q{1..n} default Uniform(0.1,1);
var x{1..n}>=0;
var y{1..n}>=0;
minimize f: sum{i in 1..n}(x[i]*log(x[i]/y[i])+(y[i]-q[i])^2);
s.t. a: sum{i in 1..n}x[i]=3;
s.t. b: sum{i in 1..n}y[i]<=2;
