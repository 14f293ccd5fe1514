param K default 6;
param mu{1..K} default Uniform(500,3000);
var x{k in 1..K}>=0,<=mu[k];
minimize d: sum{k in 1..K} x[k]/(mu[k]-x[k]);
s.t. all: sum{k in 1..K}x[k]=2500;
