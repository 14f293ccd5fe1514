# P1 with a battery that starts charged, holds at most its capacity, and loses a
# share of its charge in every slot.
param N integer > 0 default 20;
param tau default 0.1;    param B default 1e6;    param sigma2 default 1e-9;
param eta default 0.3;    param C default 200;    param zeta default 1e-29;
param charge >= 0 default 2e-4;    param capacity >= 0 default 2e-3;    # J
param leak >= 0, < 1 default 0.05;
param A {1..N} >= 0 default Uniform(0, 5e5);
param h {1..N} > 0 default 3e-5 * Exponential();
param g {1..N} > 0 default 6e-7 * Exponential();

var p {1..N} >= 0;
var l {1..N} >= 0;
var d {1..N} >= 0;
var S {0..N} >= 0, <= capacity;
var used {i in 1..N} = zeta * (C * l[i])^3 / tau^2 + tau * sigma2 / g[i] * (2^(d[i] / (tau * B)) - 1);

minimize energy: sum {i in 1..N} tau * p[i];
subject to start: S[0] = charge;
subject to store {i in 1..N}: S[i] + used[i] <= (1 - leak) * S[i-1] + tau * eta * h[i] * p[i];
subject to task_causality {i in 1..N-1}: sum {j in 1..i} (l[j] + d[j]) <= sum {j in 1..i} A[j];
subject to completion: sum {j in 1..N} (l[j] + d[j]) = sum {j in 1..N} A[j];
