OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `angle_rotation`, applied once to all-zero qubits.
//
// Parameters
//   measure              "cvar"
//   estimator            "sampling"
//   threshold            2.0
//   epsilon              0.4
//   delta                0.01
//   loss_unit            1.0
//   factor_bits          2
//   factor_range         2.0
//   optimize             "gates"
//   oracles              "arithmetic"
//
// Qubits: 15, each register with its lowest bit first. The names inside gates are in brackets.
//   theta[14]            the angle (th0, ...)
//   rotated[1]           starts at 0 (target)

// U_CRY: |k>|0> -> |k> (sin(theta) |0> + cos(theta) |1>), where theta = (pi / 2) k / (2^14 - 1).
// So theta = arccos(sqrt(P)) puts amplitude sqrt(P) on 1. Exact to the printed digits, for every k.
gate angle_rotation th0, th1, th2, th3, th4, th5, th6, th7, th8, th9, th10, th11, th12, th13, target {
  ry(1.570796326795) target;
  cx th0, target; ry(0.000095879651) target; cx th0, target;
  cx th1, target; ry(0.000191759303) target; cx th1, target;
  cx th2, target; ry(0.000383518605) target; cx th2, target;
  cx th3, target; ry(0.000767037210) target; cx th3, target;
  cx th4, target; ry(0.001534074420) target; cx th4, target;
  cx th5, target; ry(0.003068148841) target; cx th5, target;
  cx th6, target; ry(0.006136297681) target; cx th6, target;
  cx th7, target; ry(0.012272595363) target; cx th7, target;
  cx th8, target; ry(0.024545190726) target; cx th8, target;
  cx th9, target; ry(0.049090381451) target; cx th9, target;
  cx th10, target; ry(0.098180762903) target; cx th10, target;
  cx th11, target; ry(0.196361525806) target; cx th11, target;
  cx th12, target; ry(0.392723051612) target; cx th12, target;
  cx th13, target; ry(0.785446103223) target; cx th13, target;
}

qubit[14] theta;
qubit[1] rotated;

angle_rotation
    theta[0], theta[1], theta[2], theta[3], theta[4], theta[5], theta[6], theta[7], theta[8], theta[9],
    theta[10], theta[11], theta[12], theta[13],
    rotated[0];
