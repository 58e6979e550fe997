OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `zero_phase`, applied once to all-zero qubits.
//
// Parameters
//   measure              "cvar"
//   estimator            "multivariate"
//   confidence           0.95
//   threshold            2100.0
//   epsilon              270.0
//   delta                0.01
//   loss_unit            50.0
//   factor_bits          2
//   factor_range         2.0
//   grid_bits            5
//   optimize             "gates"
//   oracles              "table"
//
// Qubits: 12, each register with its lowest bit first. The names inside gates are in brackets.
//   factor[2]            the systematic factor (x0, ...)
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)
//   loss[7]              the loss plus an offset; flag is its top bit (l0, ...)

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

// Leaves l1 and l2 both at 1 exactly when every factor and obligor qubit was 0.
// Its other qubits start at 0. The caller undoes it.
gate all_zero x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6 {
  x x0; x x1;
  x y_A1; x y_A2; x y_B1;
  logical_and x0, x1, l0;
  logical_and y_A1, y_A2, l1;
  logical_and y_B1, l0, l2;
}

// Multiplies by exp(i phase) where every factor and obligor qubit is 0. Its other qubits start and end at 0.
gate zero_phase(phase) x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6 {
  all_zero x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6;
  cp(phase) l1, l2;
  inv @ all_zero x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6;
}

qubit[2] factor;
qubit[1] obligor_A1;
qubit[1] obligor_A2;
qubit[1] obligor_B1;
qubit[7] loss;

zero_phase(phase_angle)
    factor[0], factor[1], obligor_A1[0], obligor_A2[0], obligor_B1[0],
    loss[0], loss[1], loss[2], loss[3], loss[4], loss[5], loss[6];
