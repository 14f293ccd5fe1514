param K default 7;
param a{1..K,1..2} default Uniform(0,1000);
var x{1..2};
minimize d: sum{k in 1..K} sqrt((x[1]-a[k,1])^2+(x[2]-a[k,2])^2);
