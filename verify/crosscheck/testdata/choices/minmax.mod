# The worst delay is least, with the band and the server shared.
param K default 6;
param d {1..K} default Uniform(2e5, 1e6);
param snr {1..K} default 1e7*Exponential();
param W default 5e6;
param F default 6e9;
var x {1..K} binary;
var b {1..K} >= 0;
var f {1..K} >= 0;
minimize worst: max {k in 1..K} ((1-x[k])*1000*d[k]/6e8 + x[k]*(d[k]/(b[k]*log2(1+snr[k]/b[k])) + 1000*d[k]/f[k]));
s.t. band: sum {k in 1..K} b[k] <= W;
s.t. cpu: sum {k in 1..K} f[k] <= F;
