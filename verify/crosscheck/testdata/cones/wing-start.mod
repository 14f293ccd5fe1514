# The flight of wing.mod in 100 steps, started at the cruising velocity. Optimum 10072.048728.
param N:=100; param dt:=40/N; param c1:=9.26e-4; param c2:=2250; param g:=9.8;
param v0{i in 1..2}:=if i=1 then 30/sqrt(2) else -30/sqrt(2);
var q{0..N,1..2}; var v{0..N,i in 1..2}:=v0[i]; var a{0..N-1,1..2}; var tau{0..N-1}>=3;
minimize E: sum{n in 0..N-1}(c1*sqrt(v[n,1]^2+v[n,2]^2)^3+c2/tau[n]+c2/g^2*(a[n,1]^2+a[n,2]^2)/tau[n]);
s.t. q0{i in 1..2}: q[0,i]=if i=1 then 0 else 1000;
s.t. qF{i in 1..2}: q[N,i]=if i=1 then 0+40*20 else 1000-40*20;
s.t. vv{n in {0,N},i in 1..2}: v[n,i]=v0[i];
s.t. vmax{n in 1..N-1}: sqrt(v[n,1]^2+v[n,2]^2)<=100;
s.t. amax{n in 0..N-1}: sqrt(a[n,1]^2+a[n,2]^2)<=5;
s.t. lin{n in 0..N-1}: 900+2*sum{i in 1..2} v0[i]*(v[n,i]-v0[i])>=tau[n]^2;
s.t. dq{n in 0..N-1,i in 1..2}: q[n+1,i]=q[n,i]+v[n,i]*dt+a[n,i]*dt^2/2;
s.t. dv{n in 0..N-1,i in 1..2}: v[n+1,i]=v[n,i]+a[n,i]*dt;
