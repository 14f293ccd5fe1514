# K users take turns to offload their bits in one frame, for the least energy.
param K default 6;
param T default 0.1;    param B default 1e7;    param noise default 1e-13;
param bits {1..K} default Uniform(1e5, 5e5);
param gain {1..K} default 1e-9 * Exponential();

var t {1..K} >= 0;

minimize energy: sum {k in 1..K} t[k] * noise / gain[k] * (2^(bits[k] / (B * t[k])) - 1);
subject to frame: sum {k in 1..K} t[k] <= T;
