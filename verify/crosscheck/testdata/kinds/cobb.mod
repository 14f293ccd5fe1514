param c{1..3} default Uniform(1,5);
var x{1..3}>=0;
maximize u: x[1]^0.3*x[2]^0.3*x[3]^0.4;
s.t. b: sum{i in 1..3}c[i]*x[i]<=100;
