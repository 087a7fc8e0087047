function mpc = awkward
% A made-up grid with everything that a reader or an estimator can trip over: unordered bus numbers,
% a reference that is not first and not at 0 degrees, two islands, parallel branches that run both ways,
% a dead branch, taps, a phase shifter in a loop, a 150 degree transformer, shunts, a series capacitor,
% and loads in kW that a statement converts.
mpc.version = '2';
mpc.baseMVA = 50;

%  bus  type    Pd     Qd   Gs  Bs area Vm   Va   kV  zone Vmax Vmin
mpc.bus = [
    30   1    42000  11000  0   0   1   1    0   110   1   1.1  0.9
     7   2     8000   2000  0   0   1   1    0   110   1   1.1  0.9
  9533   1    25000   9000  1.5 8   2   1    0   110   1   1.1  0.9
    12   1        0      0  0   0   2   1    0   110   1   1.1  0.9
   401   1     6000   1500  0  -1   2   1    0    20   1   1.1  0.9
   402   1     2500    900  0   0   2   1    0    20   1   1.1  0.9
     5   3        0      0  0   0   1   1   10   110   1   1.1  0.9
    81   1     4000   1000  0   0   3   1    0    33   1   1.1  0.9
    80   3        0      0  0   0   3   1   -5    33   1   1.1  0.9
];

%  bus  Pg  Qg  Qmax  Qmin   Vg   MVA  on  Pmax Pmin
mpc.gen = [
    5    0   0   Inf  -Inf  1.04   50   1   Inf   0
    7   30   0   Inf  -Inf  1.02   50   1   Inf   0
    7   99   0   Inf  -Inf  1.10   50   0   Inf   0
   80    0   0   Inf  -Inf  1.01   50   1   Inf   0
];

% from    to     r      x      b   ratings  tap   shift on  angle limits
mpc.branch = [
     5    30   0.01   0.06   0.03   0 0 0   0       0   0   -360 360   % dead
     5    30   0.012  0.07   0.03   0 0 0   0       0   1   -360 360
    30     5   0.015  0.08   0.02   0 0 0   0       0   1   -360 360
    30     7   0.02   0.1    0.04   0 0 0   0       0   1   -360 360
     7  9533   0.002  1/12   0      0 0 0   0.98   -3   1   -360 360   % phase shifter
     5    12   0.02   0.15   0.05   0 0 0   0       0   1   -360 360
    12  9533   0     -0.04   0      0 0 0   0       0   1   -360 360   % series capacitor
  9533   401   0.01   0.2    0      0 0 0   0.975 150   1   -360 360   % Dyn5
   401   402   0.3    0.2    0      0 0 0   0       0   1   -360 360
    80    81   0.1    0.25   0.001  0 0 0   0       0   1   -360 360
];

define_constants;
mpc.bus(:, [PD QD]) = mpc.bus(:, [PD QD]) / 1e3;
