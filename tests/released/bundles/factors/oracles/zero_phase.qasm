OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `zero_phase`, applied once to all-zero qubits.
//
// Parameters
//   measure              "cvar"
//   estimator            "multivariate"
//   threshold            3.0
//   epsilon              0.3
//   delta                0.01
//   loss_unit            1.0
//   factor_bits          2
//   factor_range         2.0
//   factors              ["north", "south"]
//   correlation          [[1.0, 0.25], [0.25, 1.0]]
//   degrees_of_freedom   8.0
//   grid_bits            5
//   optimize             "gates"
//   oracles              "table"
//
// Qubits: 18, each register with its lowest bit first. The names inside gates are in brackets.
//   factor_0[2]          an independent standard normal factor (x0_0, ...)
//   factor_1[2]          an independent standard normal factor (x1_0, ...)
//   mixing[2]            the t copula's scale (w0, ...)
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)
//   mixed[4]             a mix of factors; clean (d0, ...)
//   mixed_carry[5]       carries of that mix; clean (dc0, ...)

input float[64] phase_angle;

// |a, b, 0> <-> |a, b, a AND b>, in three CX (Margolus). It is a Toffoli but for a sign on |1, 0, 1>,
// which no caller keeps: the target starts or ends at 0, or a second call cancels the sign.
gate logical_and a, b, target {
  ry(0.7853981633974483) target;
  cx b, target;
  ry(0.7853981633974483) target;
  cx a, target;
  ry(-0.7853981633974483) target;
  cx b, target;
  ry(-0.7853981633974483) target;
}

// Leaves dc1 and dc2 both at 1 exactly when every factor and obligor qubit was 0.
// Its other qubits start at 0. The caller undoes it.
gate all_zero
    x0_0, x0_1, x1_0, x1_1, w0, w1, y_L1, y_L2, y_L3, d0, d1, d2, d3, dc0, dc1, dc2, dc3, dc4 {
  x x0_0; x x0_1;
  x x1_0; x x1_1;
  x w0; x w1;
  x y_L1; x y_L2; x y_L3;
  logical_and x0_0, x0_1, d0;
  logical_and x1_0, x1_1, d1;
  logical_and w0, w1, d2;
  logical_and y_L1, y_L2, d3;
  logical_and y_L3, d0, dc0;
  logical_and d1, d2, dc1;
  logical_and d3, dc0, dc2;
}

// Multiplies by exp(i phase) where every factor and obligor qubit is 0. Its other qubits start and end at 0.
gate zero_phase(phase)
    x0_0, x0_1, x1_0, x1_1, w0, w1, y_L1, y_L2, y_L3, d0, d1, d2, d3, dc0, dc1, dc2, dc3, dc4 {
  all_zero
    x0_0, x0_1, x1_0, x1_1, w0, w1, y_L1, y_L2, y_L3, d0, d1, d2, d3, dc0, dc1, dc2, dc3, dc4;
  cp(phase) dc1, dc2;
  inv @ all_zero
    x0_0, x0_1, x1_0, x1_1, w0, w1, y_L1, y_L2, y_L3, d0, d1, d2, d3, dc0, dc1, dc2, dc3, dc4;
}

qubit[2] factor_0;
qubit[2] factor_1;
qubit[2] mixing;
qubit[1] obligor_L1;
qubit[1] obligor_L2;
qubit[1] obligor_L3;
qubit[4] mixed;
qubit[5] mixed_carry;

zero_phase(phase_angle)
    factor_0[0], factor_0[1], factor_1[0], factor_1[1], mixing[0], mixing[1],
    obligor_L1[0], obligor_L2[0], obligor_L3[0], mixed[0], mixed[1], mixed[2], mixed[3],
    mixed_carry[0], mixed_carry[1], mixed_carry[2], mixed_carry[3], mixed_carry[4];
