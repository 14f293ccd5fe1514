param K default 4;
param G{1..K,1..K} default 1e-9*Exponential();
var q{1..K}<=0;
minimize f: sum{k in 1..K}log(1e-12*exp(-q[k])/G[k,k]+sum{j in 1..K:j!=k}G[k,j]/G[k,k]*exp(q[j]-q[k]));
