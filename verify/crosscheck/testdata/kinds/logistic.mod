param M default 60;
param X{1..M,1..4} default Normal(0,1);
param y{1..M} default if Uniform01()<0.5 then -1 else 1;
var w{1..4};
minimize loss: sum{i in 1..M}log(1+exp(-y[i]*sum{j in 1..4}X[i,j]*w[j]))+0.1*sum{j in 1..4}abs(w[j]);
