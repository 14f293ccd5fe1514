# Cell-free MIMO in SI units: the least peak power of 100 access points for 40 users. Optimum 0.0015625627.
param M:=100; param K:=40; param t:=0.5; param Pd:=3.1e11;
param d{m in 1..M,k in 1..K}:=max(0.05,sqrt(((m*0.7549) mod 1-(k*0.618) mod 1)^2+((m*0.5698) mod 1-(k*0.4142) mod 1)^2));
param beta{m in 1..M,k in 1..K}:=10^(-14.07-3.5*log10(d[m,k])+1.13*sin(m*m+7*k*m+k*k));
param G{m in 1..M,k in 1..K}:=K*Pd/2*beta[m,k]^2/(K*Pd/2*beta[m,k]+1);
var X{1..M,1..K}>=0; var y{1..M}>=0; var s;
minimize peak: s;
s.t. sinr{k in 1..K}: sqrt(sum{m in 1..M} beta[m,k]*y[m]^2+1/Pd)<=sum{m in 1..M} G[m,k]*X[m,k]/sqrt(t);
s.t. ap{m in 1..M}: sqrt(sum{k in 1..K} G[m,k]*X[m,k]^2)<=y[m];
s.t. cap{m in 1..M}: y[m]^2<=s;
