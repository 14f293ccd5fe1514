# Harvest, then transmit: K devices are charged for t0 seconds, and then take
# turns to spend it all on sending. The most bits in one frame.
param K integer > 0 default 4;
param T default 1;    param B default 1e6;    param noise default 1e-13;
param P default 1;    param eta default 0.5;
param down {1..K} > 0 default 1e-4 * Exponential();
param up {1..K} > 0 default 1e-6 * Exponential();

var t0 >= 0;
var t {1..K} >= 0;

maximize bits: sum {k in 1..K} B * t[k] * log2(1 + eta * P * down[k] * up[k] * t0 / (noise * t[k]));
subject to frame: t0 + sum {k in 1..K} t[k] <= T;
