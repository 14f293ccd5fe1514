param X{1..30,1..3} default Normal(0,1);
param y{1..30} default if Uniform01()<0.5 then -1 else 1;
var w{1..3};
var b;
minimize l: 0.5*sum{j in 1..3}w[j]^2+sum{i in 1..30}max(0,1-y[i]*(b+sum{j in 1..3}X[i,j]*w[j]));
