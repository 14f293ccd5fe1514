param a default Uniform(1,3);
var x>=0;
var y>=0;
maximize s: a*x*y/(x+y);
s.t. c: x+2*y<=1;
